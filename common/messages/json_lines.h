#pragma once

#include <fstream>
#include <functional>
#include <string>

#include "absl/status/statusor.h"

#include "common/messages/methods.h"

namespace coterie {

// Requests and their answers as JSON Lines, alike for `coterie call` and coterie-batch.

// Opens `path` as `file`, and returns it. "-" is standard input.
absl::StatusOr<std::istream*> OpenRequests(const std::string& path, std::ifstream& file);

// Reads the next line that is not empty. Returns false at the end.
bool ReadRequestLine(std::istream& input, std::string& line);

// The response to one line, or the error in its place.
using Caller = std::function<absl::Status(const google::protobuf::Message& request,
                                          google::protobuf::Message& response)>;
std::string AnswerLine(const Method& method, std::string_view line, const Caller& call);

// Counts answers, for the exit status.
class AnswerCount {
 public:
  void Add(std::string_view answer) {
    ++answers_;
    if (answer.starts_with(R"({"error":)")) ++failures_;
  }
  uint64_t answers() const { return answers_; }
  absl::Status status() const;

 private:
  uint64_t answers_ = 0;
  uint64_t failures_ = 0;
};

}  // namespace coterie
