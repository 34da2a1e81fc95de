#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace google::protobuf {
class Message;
}  // namespace google::protobuf

namespace coterie {

// One line of proto JSON, with the proto's own field names and with default values written out.
// Equal messages give equal text.
std::string ToJson(const google::protobuf::Message& message);

// {"error":{"code":"NOT_FOUND","message":"..."}}
std::string ToJson(const absl::Status& error);

// `text` in quotes, escaped.
std::string JsonString(std::string_view text);

// Reads proto JSON, and what RespellJson makes that. Fails with INVALID_ARGUMENT on bad JSON and on
// fields that `message` lacks.
absl::Status FromJson(std::string_view json, google::protobuf::Message& message);

// The same, into the binary form of a message like `type`.
absl::StatusOr<std::string> BinaryOfJson(std::string_view json,
                                         const google::protobuf::Message& type);

}  // namespace coterie
