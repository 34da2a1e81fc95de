#include "offline/ingest/syntax/fields.h"

#include "common/base/strings.h"

namespace coterie {
namespace {

// Where the first field of `rest` ends, if it is not quoted.
size_t FieldEnd(std::string_view rest, Separator separator) {
  if (separator.empty()) return rest.size();
  if (separator == kSpaces)
    return std::ranges::find_if(rest, [](char c) { return c == ' ' || c == '\t'; }) - rest.begin();
  return std::min(separator.size() == 1 ? rest.find(separator[0]) : rest.find(separator),
                  rest.size());
}

void SkipSpaces(std::string_view& rest) {
  while (rest.starts_with(' ')) rest.remove_prefix(1);
}

// Spreadsheets and web pages pad cells with no-break spaces too.
std::string_view TrimField(std::string_view field) {
  constexpr std::string_view kNoBreakSpace = "\u00A0";
  for (field = Trim(field); field.starts_with(kNoBreakSpace);) field = Trim(field.substr(2));
  while (field.ends_with(kNoBreakSpace)) field = Trim(field.substr(0, field.size() - 2));
  return field;
}

}  // namespace

std::string_view TakeWord(std::string_view& text) {
  text = Trim(text);
  const std::string_view word = text.substr(0, FieldEnd(text, kSpaces));
  text = Trim(text.substr(word.size()));
  return word;
}

Fields::Quote Fields::TakeQuoted(std::string_view& rest, Separator separator) {
  const size_t quote = rest.find('"', 1);
  if (quote == std::string_view::npos || rest[quote - 1] != '\\')
    return TakeEscaped(rest, separator, /*with_backslashes=*/false);
  // That backslash may be an escape, or the end of a value such as "C:\".
  const Quote escaped = TakeEscaped(rest, separator, /*with_backslashes=*/true);
  if (escaped == Quote::kClosed) return escaped;
  const Quote plain = TakeEscaped(rest, separator, /*with_backslashes=*/false);
  return plain == Quote::kPlainText ? escaped : plain;
}

Fields::Quote Fields::TakeEscaped(std::string_view& rest, Separator separator,
                                  bool with_backslashes) {
  const size_t begin = unquoted_.size();
  for (size_t i = 1; i < rest.size(); ++i) {
    const char next = i + 1 < rest.size() ? rest[i + 1] : '\0';
    const bool is_escape = (rest[i] == '"' && next == '"') ||
                           (with_backslashes && rest[i] == '\\' && (next == '"' || next == '\\'));
    if (is_escape || rest[i] != '"') {
      if (is_escape) ++i;
      unquoted_ += rest[i];
      continue;
    }
    std::string_view after = rest.substr(i + 1);
    if (!separator.starts_with(' ')) SkipSpaces(after);
    // As in "Weird Al" Yankovic, where the quotes are part of the name.
    if (FieldEnd(after, separator) != 0) {
      unquoted_.resize(begin);
      return Quote::kPlainText;
    }
    fields_.push_back(TrimField(std::string_view(unquoted_).substr(begin)));
    rest = after;
    return Quote::kClosed;
  }
  unquoted_.resize(begin);
  return Quote::kOpen;
}

bool Fields::SplitBare(std::string_view record, Separator separator) {
  const char mark = separator.empty() ? '\0' : separator[0];
  const char* const end = record.data() + record.size();
  const char* begin = record.data();
  for (const char* c = begin; c != end;) {
    if (*c == mark) {
      if (c == begin || (separator.size() != 1 &&
                         (separator.empty() || !std::string_view(c, end).starts_with(separator))))
        return false;
      fields_.emplace_back(begin, c);
      c += separator.size();
      begin = c;
    } else if (static_cast<signed char>(*c++) <= '"') {  // Spaces, quotes, and all beyond ASCII.
      return false;
    }
  }
  written_size_ = fields_.size() + 1;
  if (begin != end) fields_.emplace_back(begin, end);
  return true;
}

void Fields::SplitUnquoted(std::string_view line, Separator separator, Dialect dialect) {
  fields_.clear();
  unquoted_.clear();
  unquoted_.reserve(line.size());
  const bool is_boxed = dialect == Dialect::kBoxed;
  if (is_boxed ? IsAroundBox(line) : line == "\\.") return;
  if (const std::string_view box = Trim(line); is_boxed && box.size() > 1 && box[0] == '|')
    line = box.substr(1, box.size() - (box.ends_with('|') ? 2 : 1));
  for (std::string_view rest = line;; rest.remove_prefix(separator.size())) {
    const size_t end = FieldEnd(rest, separator);
    const std::string_view field = TrimField(rest.substr(0, end));
    const bool is_null = is_boxed ? field == "NULL" || field == "null" : field == "\\N";
    fields_.push_back(is_null ? std::string_view() : is_boxed ? field : Unescape(field));
    rest.remove_prefix(end);
    if (rest.empty()) break;
  }
  DropEmptyEnd();
}

std::string_view Fields::Unescape(std::string_view field) {
  const size_t begin = unquoted_.size();
  for (size_t i = 0; i < field.size(); ++i) {
    const char escaped =
        field[i] == '\\' && i + 1 < field.size() ? CopyEscapeOf(field[i + 1]) : '\0';
    unquoted_ += escaped != '\0' ? escaped : field[i];
    if (escaped != '\0') ++i;
  }
  return Trim(std::string_view(unquoted_).substr(begin));
}

void Fields::DropEmptyEnd() {
  written_size_ = fields_.size();
  while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
}

void Fields::Assign(std::span<const std::string> fields) {
  fields_.clear();
  for (const std::string& field : fields) fields_.push_back(Trim(field));
  written_size_ = fields_.size();
}

bool Fields::Split(std::string_view record, Separator separator) {
  fields_.clear();
  unquoted_.clear();
  if (SplitBare(record, separator)) return true;
  fields_.clear();
  unquoted_.reserve(record.size());  // So that it never moves under the fields that point into it.
  bool complete = true;
  for (std::string_view rest = record;; rest.remove_prefix(separator.size())) {
    if (separator == kSpaces) rest = Trim(rest);
    SkipSpaces(rest);
    const Quote quote = rest.starts_with('"') ? TakeQuoted(rest, separator) : Quote::kPlainText;
    if (quote != Quote::kClosed) {
      complete = complete && quote != Quote::kOpen;
      const size_t end = FieldEnd(rest, separator);
      fields_.push_back(TrimField(rest.substr(0, end)));
      rest.remove_prefix(end);
    }
    if (rest.empty()) break;
  }
  DropEmptyEnd();
  return complete;
}

}  // namespace coterie
