#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"

namespace coterie {

// What a user or an item has under one name: a number, a text or a list of texts.
using AttributeValue = std::variant<double, std::string, std::vector<std::string>>;
using AttributeMap = std::map<std::string, AttributeValue, std::less<>>;

// The fields of a filter that are no attributes.
inline constexpr std::string_view kIdField = "id";
inline constexpr std::string_view kClassField = "class";
inline constexpr std::string_view kTagField = "tag";

// As long as a column's name in most databases.
inline constexpr size_t kMaxAttributeNameBytes = 64;
// So that a page of a hundred entities can carry a few values each, and still fit in a response.
// A list counts a byte between its entries.
inline constexpr size_t kMaxAttributeBytes = size_t{16} << 10;
// In one flag, or one change.
inline constexpr size_t kMaxAttributesAtOnce = 100;

// Whether `name` is that of a built-in field, in any case.
bool IsReservedName(std::string_view name);

// Fails with INVALID_ARGUMENT unless an attribute may have this name.
absl::Status CheckAttributeName(std::string_view name);

// `value` as it is kept, whether it came from a file or a change: texts are trimmed, and a list has
// no empty or repeated entry. Nothing for an empty text or list, or a number that is not finite.
std::optional<AttributeValue> Tidy(AttributeValue value);

// An attribute has one of these. Texts become lists once any value is one.
enum class AttributeType : uint8_t { kNumber, kBoolean, kText, kList };
AttributeType TypeOf(const AttributeValue& value);

// A tidy live value as it would be read in a column of `type`: "18" as a number among numbers, and
// "DE|US" as a list. Fails with INVALID_ARGUMENT if it does not fit, or could be read in two ways.
absl::StatusOr<AttributeValue> ReadAs(AttributeType type, AttributeValue value);

// Sets one attribute, or without a value removes it.
struct AttributeEdit {
  std::string name;
  std::optional<AttributeValue> value;
};

}  // namespace coterie
