#pragma once

#include <string>

#include "google/protobuf/struct.pb.h"

#include "tests/support/server.h"

namespace coterie {

// One run of `coterie load`.
class Load {
 public:
  Load(const TestServer& server, const Arguments& flags, const std::string& input = "")
      : report_(Parse<google::protobuf::Struct>(RunOrThrow(
            Arguments{"coterie", "--server", server.address(), "--json", "load"} + flags, input))) {
  }

  // As in load("OK", "p99_ms"). 0 if no request had that code.
  double operator()(const std::string& code, const std::string& figure) const {
    const auto& codes = report_.fields().at("codes").struct_value().fields();
    return codes.contains(code) ? codes.at(code).struct_value().fields().at(figure).number_value()
                                : 0;
  }

 private:
  google::protobuf::Struct report_;
};

}  // namespace coterie
