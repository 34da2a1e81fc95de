#include "offline/ingest/syntax/records.h"

#include <optional>

#include "common/base/status.h"
#include "offline/ingest/syntax/exact_rows.h"

namespace coterie {
namespace {

// Each further line of a quoted field has the whole record split again, so their number is bounded.
constexpr size_t kMaxLinesInARow = 2000;

// Files with these are rarely quoted, so there a lone quote is taken as text.
bool IsRarelyQuoted(Separator separator) { return separator == "\t" || separator == kControlA; }

bool HasFieldsOnEachLine(std::string_view text, char separator, size_t fields) {
  size_t count = 1;
  for (const char c : text) {
    if (c == '\n' && count != fields) return false;
    count = c == '\n' ? 1 : count + (c == separator ? 1 : 0);
  }
  return count == fields;
}

}  // namespace

bool RecordReader::Next() {
  line_ = lines_.line_number() + 1;
  if (!fault_.ok()) fault_ = absl::OkStatus();
  is_regular_ = true;
  is_exact_ = dialect_.exact_width > 0 && TakeExactRow(lines_, dialect_.exact_width, exact_fields_);
  if (is_exact_) {
    first_line_ = "\"";
    fields_.Assign(exact_fields_);
    return true;
  }
  const std::optional<std::string_view> line = lines_.Next();
  if (!line) return false;
  first_line_ = *line;
  if (fields_.Split(first_line_, dialect_.separator, dialect_.quoting) != Fields::kRegular)
    SplitIrregular();
  if (dialect_.quoting == Quoting::kBoxed && !fields_.empty() &&
      !(Trim(first_line_).starts_with('|') && Trim(first_line_).ends_with('|'))) {
    fault_ = InvalidArgument(
        "{} is no whole row of the box; export the rows as CSV, or with mysql --batch",
        Quoted(first_line_));
  }
  return true;
}

void RecordReader::SplitIrregular() {
  kept_line_ = first_line_;
  first_line_ = kept_line_;
  Fields::Fit fit = JoinLines(dialect_.quoting);
  is_regular_ = fit == Fields::kRegular;
  if (!is_regular_ && joined_.find("\\\"") != std::string::npos) {
    const bool is_rfc = dialect_.quoting == Quoting::kRfc4180;
    fit = JoinLines(is_rfc ? Quoting::kBackslashes : Quoting::kRfc4180);
    if (fit != Fields::kRegular) fit = JoinLines(dialect_.quoting);
  }
  if (fit != Fields::kOpenQuote) return TakeJoinedLines();
  fields_.Split(first_line_, dialect_.separator, dialect_.quoting);
  if (!IsRarelyQuoted(dialect_.separator))
    fault_ = InvalidArgument("a quote is never closed; close it, or double it inside quotes");
}

// Splits the first line together with as many as it takes to close its quotes.
Fields::Fit RecordReader::JoinLines(Quoting quoting) {
  joined_ = first_line_;
  further_lines_ = 0;
  Fields::Fit fit = fields_.Split(joined_, dialect_.separator, quoting);
  while (fit == Fields::kOpenQuote && further_lines_ < kMaxLinesInARow &&
         joined_.size() <= kMaxLineBytes) {
    const std::optional<std::string_view> next = lines_.Peek(further_lines_);
    if (!next) break;
    ++further_lines_;
    joined_.append("\n").append(*next);
    if (next->find('"') != std::string_view::npos)
      fit = fields_.Split(joined_, dialect_.separator, quoting);
  }
  // A line break outside of quotes shows that a later row's quote was taken for the closing one.
  return fields_.quoted_line_breaks() == further_lines_ ? fit : Fields::kOpenQuote;
}

void RecordReader::TakeJoinedLines() {
  if (further_lines_ > 0 && fields_.written_size() > 1 && IsRarelyQuoted(dialect_.separator) &&
      HasFieldsOnEachLine(joined_, dialect_.separator[0], fields_.written_size())) {
    fault_ = InvalidArgument(
        "a quote here and one on line {} could enclose one field, or be text in rows of their "
        "own; save the table as CSV, with commas",
        line_ + further_lines_);
    return;
  }
  for (size_t i = 0; i < further_lines_; ++i) lines_.Next();
}

bool IsComment(std::string_view line, size_t fields, Separator separator, size_t width,
               bool is_under_header) {
  if (!HasCommentMark(line)) return false;
  line = Trim(line);
  const bool could_be_id = line.size() > 1 && line[1] != ' ' && line[1] != line[0];
  if (!is_under_header) return !could_be_id || separator == kSpaces || fields != width;
  if (separator == kSpaces || width == 1) return !could_be_id || fields != width;
  // A row that is too short or too long is still a row.
  return fields != width && (!could_be_id || fields == 1);
}

}  // namespace coterie
