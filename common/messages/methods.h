#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "google/protobuf/message.h"

namespace coterie {

inline constexpr const char* kServiceName = "coterie.v1.Coterie";

// A trailer with this key tells the server's own failure from one that gRPC reports.
inline constexpr const char* kFromServerKey = "coterie-from-server";

// An RPC of the API, for tools that choose one at run time.
struct Method {
  std::string name;
  const google::protobuf::Message* request = nullptr;  // Empty prototypes.
  const google::protobuf::Message* response = nullptr;

  // As in "/coterie.v1.Coterie/Lookup".
  std::string path() const { return std::string("/") + kServiceName + "/" + name; }

  std::unique_ptr<google::protobuf::Message> NewRequest() const {
    return std::unique_ptr<google::protobuf::Message>(request->New());
  }
};

std::vector<Method> AllMethods();

// Takes "Lookup", or the full "coterie.v1.Coterie/Lookup". The error lists the methods.
absl::StatusOr<Method> FindMethod(std::string_view name);

}  // namespace coterie
