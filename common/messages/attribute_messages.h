#pragma once

#include <vector>

#include "absl/status/status.h"
#include "google/protobuf/struct.pb.h"

#include "common/base/attribute_value.h"

// Attributes as requests and responses carry them.

namespace coterie {

// Fails with INVALID_ARGUMENT for a bad name, a nested value, or one past a limit.
absl::Status CheckAttributes(const google::protobuf::Struct& attributes);

// By ascending name, with tidy values. A bool is the text "true" or "false", and a number in a list
// is its text. A null, an empty text and an empty list have no value.
std::vector<AttributeEdit> ToEdits(const google::protobuf::Struct& attributes);

google::protobuf::Value ToMessage(const AttributeValue& value);

}  // namespace coterie
