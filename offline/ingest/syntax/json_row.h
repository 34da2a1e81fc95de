#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "offline/ingest/syntax/attribute_cells.h"

namespace coterie {

// What one key of a line of JSON holds, as trimmed text. A number stays as it is written, which an
// id of 21 digits needs.
struct JsonCell {
  std::string key;
  std::string text;  // Empty for a null. The entries of a list are joined by bars.
  CellType type = CellType::kText;
  std::vector<std::string> entries;  // If the type is kList.
  std::vector<size_t> places;        // For each, which element of the list it lies in.
};

// One line of JSON, made flat. A nested value has the keys above it, as in "properties.sku", less
// any such as MongoDB's "$oid" that only gives a type. All the values within a list that have one
// key are one cell, and the "name"s of a list's objects are also the list's own entries. The values
// of a line that is an array have the keys "1", "2" and so on.
class JsonRow {
 public:
  // False unless `line` is one object or array.
  bool Parse(std::string_view line);

  bool is_array() const { return is_array_; }
  std::span<const JsonCell> cells() const { return std::span(cells_).first(size_); }

 private:
  class Parser;

  bool is_array_ = false;
  std::vector<JsonCell> cells_;  // Those past `size_` are kept for their memory.
  size_t size_ = 0;
};

// DuckDB writes NaN and Infinity, which JSON lacks. This makes the first null, and the second a
// string.
std::string WithFiniteNumbers(std::string_view line);

}  // namespace coterie
