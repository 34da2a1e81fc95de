#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace coterie {

// What lies between the fields of a row. A space stands for any run of spaces and tabs.
using Separator = std::string_view;
inline constexpr Separator kNoSeparator;
inline constexpr Separator kSpaces = " ";
inline constexpr Separator kControlA = "\x01";  // Hive's.

// How a field holds a separator, a quote or a line break.
enum class Quoting : uint8_t {
  kRfc4180,       // In quotes, with each quote doubled.
  kBackslashes,   // In quotes, where a backslash may also escape a quote, or a backslash.
  kPostgresText,  // COPY's text format: no quotes, backslashes for escapes, and \N for a null.
  kBoxed,         // As MySQL and Spark print it: no quotes, bars around each field, and NULL.
};

// The fields of one record, trimmed and unquoted. Empty fields at the end are dropped.
class Fields {
 public:
  // How well a record obeys its quoting, from the best to the worst. A quote that does not is text.
  enum Fit : uint8_t {
    kRegular,
    kStrayQuote,  // One does not enclose a whole field, as in `"Weird Al" Yankovic`.
    kOpenQuote,   // One opens a field, which may go on in the next line.
  };

  // Fields may point into `record`. A line that only frames the rows has none.
  Fit Split(std::string_view record, Separator separator, Quoting quoting = Quoting::kRfc4180);
  // Takes fields that are split already, and points into them.
  void Assign(std::span<const std::string> fields);

  size_t size() const { return fields_.size(); }
  bool empty() const { return fields_.empty(); }
  // With the empty fields at the end.
  size_t written_size() const { return written_size_; }

  // Empty past the last field.
  std::string_view operator[](size_t column) const {
    return column < fields_.size() ? fields_[column] : std::string_view();
  }

  std::vector<std::string> ToStrings() const { return {fields_.begin(), fields_.end()}; }

  size_t quoted_line_breaks() const { return std::ranges::count(unquoted_, '\n'); }

 private:
  // The quick way, for a record with nothing to trim or unquote. Returns false for any other.
  bool SplitBare(std::string_view record, Separator separator);
  // Each adds the first field of `rest`, and leaves `rest` at the separator after it. TakeQuoted
  // does so only if the field is regular.
  Fit TakeField(std::string_view& rest, Separator separator, Quoting quoting);
  Fit TakeQuoted(std::string_view& rest, Separator separator, Quoting quoting);
  // The text of a field of PostgreSQL's, kept in `unquoted_`.
  std::string_view Unescape(std::string_view field);

  std::vector<std::string_view> fields_;
  size_t written_size_ = 0;
  std::string unquoted_;
};

// Takes the first word off `text`, with the spaces and tabs around it. Empty if it has none.
std::string_view TakeWord(std::string_view& text);

// Warehouses write these where a row has no such value.
inline bool IsNullInAnExport(std::string_view text) {
  return text.empty() || text == "NULL" || text == "\\N";
}

// How R, pandas, Excel, JSON and databases write a missing value. Among texts these may be meant:
// NA is also Namibia.
inline constexpr std::array<std::string_view, 11> kMissingWords = {
    "NA", "\\N", "NULL", "null", "None", "NaN", "nan", "<NA>", "#N/A", "N/A", "NaT"};
inline bool IsMissingWord(std::string_view text) {
  return std::ranges::count(kMissingWords, text) > 0;
}

// Whether `line` starts with #, % or a Markdown fence.
bool HasCommentMark(std::string_view line);
// As under the header in Markdown and in what psql prints, and around a box.
bool IsRule(std::string_view line);
// The last line of what psql or MySQL prints.
bool IsRowCount(std::string_view line);
// A rule, a count of rows, or MySQL's prompt.
bool IsAroundBox(std::string_view line);

}  // namespace coterie
