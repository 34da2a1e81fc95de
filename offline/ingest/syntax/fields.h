#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "offline/ingest/tables/dialects.h"

namespace coterie {

// What lies between the fields of a row. A space stands for any run of spaces and tabs.
using Separator = std::string_view;
inline constexpr Separator kNoSeparator;
inline constexpr Separator kSpaces = " ";
inline constexpr Separator kControlA = "\x01";  // Hive's.

// Takes the first word off `text`, with the spaces and tabs around it. Empty if it has none.
std::string_view TakeWord(std::string_view& text);

// The fields of one record, trimmed and unquoted. Empty fields at the end are dropped.
class Fields {
 public:
  // Fields may point into `record`. Returns false if a quote opens a field and nothing closes it:
  // the field may go on in the next line, and meanwhile the quote counts as plain text.
  bool Split(std::string_view record, Separator separator);

  // The same, for a line of any dialect. What only frames the rows has no fields.
  bool Split(std::string_view record, Separator separator, Dialect dialect) {
    if (dialect == Dialect::kCsv) return Split(record, separator);
    SplitUnquoted(record, separator, dialect);
    return true;
  }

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
  enum class Quote : uint8_t { kClosed, kOpen, kPlainText };

  // The quick way, for a record with nothing to trim or unquote. Returns false for any other.
  bool SplitBare(std::string_view record, Separator separator);
  void SplitUnquoted(std::string_view line, Separator separator, Dialect dialect);
  // The text of a field of PostgreSQL's, kept in `unquoted_`.
  std::string_view Unescape(std::string_view field);
  void DropEmptyEnd();
  // If `rest` starts with a quoted field, adds it and leaves `rest` at the separator after it.
  Quote TakeQuoted(std::string_view& rest, Separator separator);
  // The same, for one way to escape a quote: by a second one, and perhaps by a backslash too.
  Quote TakeEscaped(std::string_view& rest, Separator separator, bool with_backslashes);

  std::vector<std::string_view> fields_;
  size_t written_size_ = 0;
  std::string unquoted_;
};

}  // namespace coterie
