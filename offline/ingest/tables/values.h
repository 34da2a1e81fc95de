// What the values in a table look like.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "offline/ingest/syntax/fields.h"

namespace coterie {

// One of a file's first rows that is neither empty nor a comment.
struct SampleRow {
  size_t line = 0;  // From 1.
  size_t last_line = 0;
  std::vector<std::string> fields;
  size_t written_size = 0;  // With the empty fields at the end, which `fields` lacks.
  bool starts_quoted = false;

  // Empty past the last field.
  std::string_view operator[](size_t column) const {
    return column < fields.size() ? std::string_view(fields[column]) : std::string_view();
  }
};
using SampleRows = std::span<const SampleRow>;

// The share of rows from which something holds for a whole column. The rest may be bad rows.
inline constexpr double kNearlyAll = 0.9;

// The share of `rows` whose value in `column` passes `test`. 0 if there are no rows.
template <typename Test>
double ShareOfRows(SampleRows rows, size_t column, const Test& test) {
  const auto passing =
      std::ranges::count_if(rows, [&](const SampleRow& row) { return test(row[column]); });
  return static_cast<double>(passing) / static_cast<double>(std::max<size_t>(rows.size(), 1));
}

// Warehouses write these where a row has no such value.
inline bool IsNullInAnExport(std::string_view text) {
  return text.empty() || text == "NULL" || text == "\\N";
}

// Whether `column` has values, and nearly all of them pass `test`. Nulls do not count.
template <typename Test>
bool HoldsOnly(SampleRows rows, size_t column, const Test& test) {
  const double passing = ShareOfRows(rows, column, test);
  return passing > 0 && passing >= kNearlyAll * (1 - ShareOfRows(rows, column, IsNullInAnExport));
}

inline bool IsEmptyColumn(SampleRows rows, size_t column) {
  return ShareOfRows(rows, column, IsNullInAnExport) == 1;
}

size_t CountDistinct(SampleRows rows, size_t column);
inline bool AreDistinct(SampleRows rows, size_t column) {
  return CountDistinct(rows, column) == rows.size();
}
// Whether the first column counts the rows, from 0 or from 1.
bool AreNumberedRows(SampleRows rows);

// The whole of `text` as a number, with a decimal comma allowed where it cannot mark thousands.
std::optional<double> ParseNumber(std::string_view text, Separator separator);
// The whole of `text` as a number of digits alone.
std::optional<uint64_t> ParseCount(std::string_view text);

inline bool IsNumber(std::string_view text) { return ParseNumber(text, kNoSeparator).has_value(); }
bool IsDigits(std::string_view text);
bool IsBoolean(std::string_view text);
// True for a Unix time from 1980 to 2040, in seconds or finer, and for a date such as 2027-03-01
// or 20270301.
bool IsTime(std::string_view text);

}  // namespace coterie
