#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace google::protobuf {
class Descriptor;
}  // namespace google::protobuf

namespace coterie {

// Once it is a double, an integer this long cannot be told from a number like 1e30. So only
// RespellJson can refuse to round one in a Struct.
inline constexpr size_t kDigitsOfALongInteger = 20;

// Fails, in plain words, if a line of a file is not one JSON object.
absl::Status CheckJsonLine(std::string_view line);

// `json` as the proto JSON of a `type`, where it spells values as a table may: an id as a number,
// whose digits stay as written, a time in any form that ParseTime reads, or an enum's value by its
// own word. Fails, in plain words, on a key that is no field. What is no JSON object stays as it
// is.
absl::StatusOr<std::string> RespellJson(std::string_view json,
                                        const google::protobuf::Descriptor& type);

}  // namespace coterie
