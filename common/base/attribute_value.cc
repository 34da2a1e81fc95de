#include "common/base/attribute_value.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"

#include "common/base/status.h"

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

}  // namespace coterie
