#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/attribute_value.h"
#include "common/containers/array.h"
#include "common/containers/packed_ints.h"
#include "common/graph/sparse_matrix.h"

namespace coterie {

// Where the parts of one column lie in the arrays that all columns share. AttributeColumn says what
// they hold.
struct ColumnPlaces {
  uint32_t first_number = 0;
  uint32_t number_count = 0;
  uint32_t first_text = 0;
  uint32_t text_count = 0;
  PackedPlace row_entities;
  PackedPlace row_starts;
  PackedPlace values;
  PackedPlace holder_starts;
  PackedPlace holders;
};

// The value numbers from `begin` up to `end`, which is not below it.
struct ValueRange {
  uint32_t begin = 0;
  uint32_t end = 0;

  bool empty() const { return begin == end; }
  bool Has(uint32_t value) const { return value - begin < end - begin; }
};

class AttributeColumn;

// The attributes of all users or all items, by column. Among them are the built-in fields, whose
// values are lists of folded names: kTagField, and for items kClassField, with all ancestors. Those
// are there even if empty. Immutable.
struct Attributes {
  StringArray names;  // Of the columns, ascending by bytes.
  Array<ColumnPlaces> places;
  // All columns share these, so that one costs no more than its values, and no memory on loading.
  Array<double> numbers;
  StringArray texts;
  Array<uint8_t> packed;

  // The taxonomy. Only items have it.
  StringArray class_names;  // Folded, and ascending by bytes.
  SparseMatrix<ClassId, ClassId> class_parents;

  uint32_t size() const { return names.size(); }
  // A column is valid while any copy of this is.
  AttributeColumn operator[](uint32_t column) const;
  std::optional<AttributeColumn> Find(std::string_view name) const;

  // All that `entity` has, without the built-in fields.
  AttributeMap Of(uint32_t entity) const;

  // What kClassField holds for an item of these classes, in any spelling, known or not: their
  // folded names and those of their ancestors, ascending.
  std::vector<std::string> WithAncestors(std::span<const std::string_view> classes) const;
};

// One attribute of all entities. Its distinct values are numbered from 0: the numbers in ascending
// order, and then the texts, by their TextKeys. So each comparison is a few ranges of value
// numbers. Any entity may be asked for; one that is not stored has no value.
class AttributeColumn {
 public:
  AttributeColumn(const Attributes& all, uint32_t column);

  std::string_view name() const { return name_; }

  ValueRange all() const { return {0, count_}; }
  ValueRange numbers() const { return {0, static_cast<uint32_t>(numbers_.size())}; }
  ValueRange texts() const { return {numbers().end, count_}; }
  double number(uint32_t value) const { return numbers_[value]; }
  std::string_view text(uint32_t value) const {
    const uint64_t* const offset = text_offsets_ + (value - numbers_.size());
    return {text_bytes_ + offset[0], text_bytes_ + offset[1]};
  }

  [[gnu::always_inline]] bool HasValueIn(uint32_t entity, ValueRange range) const {
    const uint32_t row = RowOf(entity);
    if (row >= rows_) return false;
    if (row_starts_.empty()) return range.Has(values_[row]);
    for (uint32_t i = row_starts_[row] / 2, end = row_starts_[row + 1] / 2; i < end; ++i) {
      if (range.Has(values_[i])) return true;
    }
    return false;
  }

  // None, one, or those of a list, in its order.
  PackedInts ValuesOf(uint32_t entity) const {
    const uint32_t row = RowOf(entity);
    if (row >= rows_) return {};
    if (row_starts_.empty()) return values_.Slice(row, values_[row] < count_ ? row + 1 : row);
    return values_.Slice(row_starts_[row] / 2, row_starts_[row + 1] / 2);
  }

  bool IsList(uint32_t entity) const {
    const uint32_t row = RowOf(entity);
    return row < rows_ && !row_starts_.empty() && row_starts_[row] % 2 == 1;
  }

  std::optional<AttributeValue> Get(uint32_t entity) const;

  // The entities that have those values, by value and then by entity. One with a list comes once
  // for each of its values in the range.
  PackedInts HoldersOf(ValueRange range) const {
    return holders_.Slice(holder_starts_[range.begin], holder_starts_[range.end]);
  }
  bool has_lists() const { return !row_starts_.empty(); }
  // That of most values, if it has any. A file may give a few texts among numbers.
  std::optional<AttributeType> type() const;

 private:
  [[gnu::always_inline]] uint32_t RowOf(uint32_t entity) const {
    return row_entities_.empty() ? entity : SearchRow(entity);
  }
  uint32_t SearchRow(uint32_t entity) const;  // kNone if it has none.

  std::string_view name_;
  std::span<const double> numbers_;
  const uint64_t* text_offsets_;
  const char* text_bytes_;
  uint32_t count_;  // Of values.

  // Each entity has a row, unless few have a value. Then only those do, and are listed here.
  PackedInts row_entities_;
  // Empty unless some row is a list. For each row and for the end: twice its place in `values_`,
  // plus 1 for a list.
  PackedInts row_starts_;
  // Without lists there is one for each row, and `count_` stands for none.
  PackedInts values_;
  PackedInts holder_starts_;  // For each value and for the end, its place in `holders_`.
  PackedInts holders_;
  uint32_t rows_;
};

inline AttributeColumn Attributes::operator[](uint32_t column) const { return {*this, column}; }

}  // namespace coterie
