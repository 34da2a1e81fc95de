// How a cell of a table spells the value of an attribute.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "common/base/attribute_value.h"

namespace coterie {

enum class CellType : uint8_t {
  // What these mean depends on the other cells of their column.
  kUntyped,
  kUntypedBesideSemicolons,  // A number may have a decimal comma.
  kString,                   // Of JSON, so never a number, and never a word for a missing value.

  // The types that an export declares.
  kNumber,
  kText,
  kList,  // Split by bars, or else an array of JSON.
  kJson,  // For a column of several types.
};

struct AttributeCell {
  std::string_view name;  // Of the attribute.
  std::string_view text;
  CellType type = CellType::kUntyped;
};

struct DeclaredColumn {
  std::string_view name;
  CellType type = CellType::kText;
};

// How an export heads the column, as in "year:number".
std::string HeadingOf(const DeclaredColumn& column);
std::optional<DeclaredColumn> ParseHeading(std::string_view heading);

// `type` is that of the value, or kJson.
std::string WriteCell(const AttributeValue& value, CellType type);
// The inverse, for a declared type. What is not of that type is a text.
AttributeValue ReadCell(std::string_view text, CellType type);

// Whether `text` is made of digits that a number would lose, as 01234 and a long id are.
bool IsCodeOfDigits(std::string_view text);

}  // namespace coterie
