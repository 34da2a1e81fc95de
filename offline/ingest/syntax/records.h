// A record is a line, or the several lines that a row takes where a quoted field has line breaks.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "offline/ingest/syntax/fields.h"

namespace coterie {

// Files with tabs or Ctrl-A are rarely quoted, so there a lone quote is taken as text.
inline bool IsRarelyQuoted(Separator separator) {
  return separator == "\t" || separator == kControlA;
}

// The line so many after the next, or nothing past the last.
using LinesAhead = std::function<std::optional<std::string_view>(size_t ahead)>;

struct JoinedLines {
  size_t count = 0;
  bool is_closed = false;  // Whether the quote has met its own end, and not a later row's quote.
};

// `record` ends inside quotes. Appends the lines up to the closing quote, and splits it all into
// `fields`. Unless the quote is closed, neither is of use.
JoinedLines JoinQuotedLines(std::string& record, Separator separator, const LinesAhead& lines,
                            Fields& fields);

struct Record {
  size_t line = 0;  // From 1.
  size_t last_line = 0;
  std::string text;
};

// The records in a file's first `lines`, less empty ones. Lines are joined where that closes a
// quote beside any of `separators`. A last record that `lines` cut short is left out.
std::vector<Record> JoinRecords(std::span<const std::string_view> lines,
                                std::span<const Separator> separators);

bool HasCommentMark(std::string_view line);

}  // namespace coterie
