#include "common/base/attribute_value.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "fmt/format.h"

#include "common/base/status.h"
#include "common/base/text_key.h"

namespace coterie {

bool IsReservedName(std::string_view name) {
  const std::string lower = absl::AsciiStrToLower(ToAbsl(name));
  return lower == kIdField || lower == kClassField || lower == kTagField;
}

absl::Status CheckAttributeName(std::string_view name) {
  if (name.empty() || name.size() > kMaxAttributeNameBytes) {
    return InvalidArgument("the name {} has {} bytes; give 1 to {}", Quoted(name), name.size(),
                           kMaxAttributeNameBytes);
  }
  if (IsReservedName(name))
    return InvalidArgument("the name {} is that of a built-in field; choose another", Quoted(name));
  // With these it could not head a column of an export.
  if (Printable(name) != name || Trim(name) != name || name.find('"') != std::string_view::npos) {
    return InvalidArgument(
        "the name {} has a control character, a double quote, or a space at one end; take that out",
        Quoted(name));
  }
  return absl::OkStatus();
}

std::optional<AttributeValue> Tidy(AttributeValue value) {
  if (const double* number = std::get_if<double>(&value)) {
    if (!std::isfinite(*number)) return std::nullopt;
    return *number == 0 ? 0.0 : *number;  // Negative zero is no value of its own.
  }
  if (const std::string* text = std::get_if<std::string>(&value)) {
    if (Trim(*text).empty()) return std::nullopt;
    return std::string(Trim(*text));
  }
  std::vector<std::string> list;
  std::set<std::string_view> seen = {""};
  for (const std::string& entry : std::get<std::vector<std::string>>(value)) {
    if (seen.insert(Trim(entry)).second) list.emplace_back(Trim(entry));
  }
  if (list.empty()) return std::nullopt;
  return list;
}

AttributeType TypeOf(const AttributeValue& value) {
  if (std::holds_alternative<double>(value)) return AttributeType::kNumber;
  const std::string* const text = std::get_if<std::string>(&value);
  if (text == nullptr) return AttributeType::kList;
  return *text == "true" || *text == "false" ? AttributeType::kBoolean : AttributeType::kText;
}

absl::StatusOr<AttributeValue> ReadAs(AttributeType type, AttributeValue value) {
  const bool takes_lists = type == AttributeType::kText || type == AttributeType::kList;
  const double* const given = std::get_if<double>(&value);
  if (given != nullptr && type == AttributeType::kNumber) return value;
  if (TypeOf(value) == AttributeType::kList) {
    if (takes_lists) return value;
    return InvalidArgument("it is a list, and the others are not; give one value");
  }
  const std::string text = given != nullptr ? fmt::to_string(*given) : std::get<std::string>(value);
  if (type == AttributeType::kNumber) {
    const TextKey key = TextKey::Of(text);
    const auto number = static_cast<double>(key.value);
    // An integer that a double would round stays a text, which filters compare as a number.
    if (key.reading == TextKey::Reading::kNumber)
      return Tidy(number == key.value ? AttributeValue(number) : text).value_or(text);
    return InvalidArgument("it is {}, and the others are numbers; give a number, or null",
                           Quoted(text));
  }
  if (type == AttributeType::kBoolean) {
    if (AttributeValue lower = absl::AsciiStrToLower(text); TypeOf(lower) == type) return lower;
    return InvalidArgument("it is {}, and the others are true or false; give one of those, or null",
                           Quoted(text));
  }
  const bool has_bars = text.find('|') != std::string::npos;
  if (type == AttributeType::kText && !has_bars) return text;
  if (!has_bars && text.find_first_of(",;[{") != std::string::npos) {
    return InvalidArgument(R"({} could be one entry or several; give a list, as in ["DE", "US"])",
                           Quoted(text));
  }
  const std::vector<std::string_view> entries = Split(text, '|');
  return Tidy(std::vector<std::string>(entries.begin(), entries.end())).value_or(text);
}

}  // namespace coterie
