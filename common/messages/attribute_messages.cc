#include "common/messages/attribute_messages.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "fmt/format.h"

#include "common/base/status.h"

namespace coterie {
namespace {

using google::protobuf::Value;

// Empty for a null, and for what is nested.
std::string TextOfValue(const Value& value) {
  if (value.has_bool_value()) return value.bool_value() ? "true" : "false";
  return value.has_number_value() ? fmt::to_string(value.number_value()) : value.string_value();
}

absl::Status CheckPlainValue(const Value& value) {
  if (value.has_struct_value() || value.has_list_value())
    return InvalidArgument("it is nested; give a number, a text, a bool, a list of those, or null");
  if (!std::isfinite(value.number_value()))
    return InvalidArgument("it is {}; give a finite number, or null", value.number_value());
  if (value.string_value().find('\0') != std::string::npos)
    return InvalidArgument("it has a zero byte, so it is not text; take that out");
  return absl::OkStatus();
}

absl::Status CheckValue(const Value& value) {
  if (!value.has_list_value()) RETURN_IF_ERROR(CheckPlainValue(value));
  size_t bytes = value.string_value().size();
  for (const Value& entry : value.list_value().values()) {
    RETURN_IF_ERROR(CheckPlainValue(entry));
    bytes += TextOfValue(entry).size() + 1;
  }
  if (value.list_value().values_size() > 0) --bytes;
  if (bytes <= kMaxAttributeBytes) return absl::OkStatus();
  return InvalidArgument("it is longer than the limit of 16 KiB; shorten it");
}

AttributeValue FromMessage(const Value& value) {
  if (value.has_number_value()) return value.number_value();
  if (!value.has_list_value()) return TextOfValue(value);
  std::vector<std::string> list;
  for (const Value& entry : value.list_value().values()) list.push_back(TextOfValue(entry));
  return list;
}

}  // namespace

absl::Status CheckAttributes(const google::protobuf::Struct& attributes) {
  if (attributes.fields().size() > kMaxAttributesAtOnce) {
    return InvalidArgument("attributes has {} entries; give at most {}", attributes.fields().size(),
                           kMaxAttributesAtOnce);
  }
  for (const auto& [name, value] : attributes.fields()) {
    RETURN_IF_ERROR(At("attributes", CheckAttributeName(name)));
    if (const absl::Status status = CheckValue(value); !status.ok())
      return At("the attribute " + Quoted(name), status);
  }
  return absl::OkStatus();
}

std::vector<AttributeEdit> ToEdits(const google::protobuf::Struct& attributes) {
  std::vector<AttributeEdit> edits;
  for (const auto& [name, value] : attributes.fields())
    edits.push_back({name, Tidy(FromMessage(value))});
  std::ranges::sort(edits, {}, &AttributeEdit::name);
  return edits;
}

Value ToMessage(const AttributeValue& value) {
  Value message;
  if (const double* number = std::get_if<double>(&value)) {
    message.set_number_value(*number);
  } else if (const std::string* text = std::get_if<std::string>(&value)) {
    message.set_string_value(*text);
  } else {
    google::protobuf::ListValue& list = *message.mutable_list_value();
    for (const std::string& entry : std::get<std::vector<std::string>>(value))
      list.add_values()->set_string_value(entry);
  }
  return message;
}

}  // namespace coterie
