#include "common/messages/json_lines.h"

#include <filesystem>
#include <iostream>

#include "google/protobuf/arena.h"

#include "common/base/status.h"
#include "common/messages/json.h"

namespace coterie {

absl::StatusOr<std::istream*> OpenRequests(const std::string& path, std::ifstream& file) {
  if (path == "-") return &std::cin;
  file.open(path);
  if (file && !std::filesystem::is_directory(path)) return &file;
  return NotFound("cannot read {}; give a file of JSON Lines", path);
}

bool ReadRequestLine(std::istream& input, std::string& line) {
  while (std::getline(input, line)) {
    if (line.starts_with("\uFEFF")) line.erase(0, 3);
    if (!Trim(line).empty()) return true;
  }
  return false;
}

std::string AnswerLine(const Method& method, std::string_view line, const Caller& call) {
  google::protobuf::Arena arena;
  google::protobuf::Message& request = *method.request->New(&arena);
  google::protobuf::Message& response = *method.response->New(&arena);
  absl::Status status = FromJson(line, request);
  if (status.ok()) status = call(request, response);
  return status.ok() ? ToJson(response) : ToJson(status);
}

absl::Status AnswerCount::status() const {
  if (failures_ == 0) return absl::OkStatus();
  return absl::UnknownError(fmt::format("{} of {} failed; see the lines with \"error\"", failures_,
                                        Counted(answers_, "request")));
}

}  // namespace coterie
