#include "offline/ingest/syntax/fields.h"

#include "absl/strings/ascii.h"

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

// Whether `field` is not empty, and TrimField would leave it as it is. It may wrongly say no.
bool IsBare(std::string_view field) {
  return !field.empty() && static_cast<signed char>(field.front()) > ' ' &&
         static_cast<signed char>(field.back()) > ' ';
}

// What a backslash and `letter` stand for where COPY writes them. Zero if it writes no such escape.
char CopyEscapeOf(char letter) {
  constexpr std::string_view kLetters = "bfnrtv\\";
  constexpr std::string_view kCharacters = "\b\f\n\r\t\v\\";
  const size_t place = kLetters.find(letter);
  return place == std::string_view::npos ? '\0' : kCharacters[place];
}

std::string_view WithoutFrame(std::string_view line, Quoting quoting) {
  if (quoting == Quoting::kPostgresText && line == "\\.") return {};
  if (quoting != Quoting::kBoxed) return line;
  if (IsAroundBox(line)) return {};
  line = Trim(line);
  if (line.size() < 2 || line[0] != '|') return line;
  return line.substr(1, line.size() - (line.ends_with('|') ? 2 : 1));
}

}  // namespace

Fields::Fit Fields::TakeQuoted(std::string_view& rest, Separator separator, Quoting quoting) {
  const size_t begin = unquoted_.size();
  const bool has_backslashes = quoting == Quoting::kBackslashes;
  for (size_t i = 1; i < rest.size(); ++i) {
    // Text with no escape in it is taken whole.
    const size_t mark = has_backslashes ? i : std::min(rest.find('"', i), rest.size() - 1);
    unquoted_.append(rest, i, mark - i);
    i = mark;
    const char next = i + 1 < rest.size() ? rest[i + 1] : '\0';
    const bool is_escape = (rest[i] == '"' && next == '"') ||
                           (has_backslashes && rest[i] == '\\' && (next == '"' || next == '\\'));
    if (is_escape || rest[i] != '"') {
      if (is_escape) ++i;
      unquoted_ += rest[i];
      continue;
    }
    std::string_view after = rest.substr(i + 1);
    if (!separator.starts_with(' ')) SkipSpaces(after);
    if (FieldEnd(after, separator) != 0) {
      unquoted_.resize(begin);
      return kStrayQuote;
    }
    fields_.push_back(TrimField(std::string_view(unquoted_).substr(begin)));
    rest = after;
    return kRegular;
  }
  unquoted_.resize(begin);
  return kOpenQuote;
}

Fields::Fit Fields::TakeField(std::string_view& rest, Separator separator, Quoting quoting) {
  const bool has_quotes = quoting == Quoting::kRfc4180 || quoting == Quoting::kBackslashes;
  if (separator == kSpaces) rest = Trim(rest);
  Fit fit = kRegular;
  if (has_quotes) SkipSpaces(rest);
  if (has_quotes && rest.starts_with('"')) {
    fit = TakeQuoted(rest, separator, quoting);
    if (fit == kRegular) return fit;
  }
  const size_t end = FieldEnd(rest, separator);
  std::string_view field = TrimField(rest.substr(0, end));
  rest.remove_prefix(end);
  if (quoting == Quoting::kPostgresText) field = field == "\\N" ? "" : Unescape(field);
  if (quoting == Quoting::kBoxed && (field == "NULL" || field == "null")) field = "";
  fields_.push_back(field);
  return has_quotes && field.find('"') != std::string_view::npos ? std::max(fit, kStrayQuote) : fit;
}

bool Fields::SplitBare(std::string_view record, Separator separator) {
  if (separator.size() != 1) return false;
  const char mark = separator[0];
  // Letters and digits lie above most separators, and so take one comparison.
  const uint8_t highest_mark = std::max<uint8_t>(mark, '"');
  const char* const end = record.data() + record.size();
  const char* begin = record.data();
  for (const char* c = begin;; ++c) {
    while (c != end && static_cast<uint8_t>(*c) > highest_mark) ++c;
    if (c == end || *c == mark) {
      if (!IsBare({begin, c})) return false;
      fields_.emplace_back(begin, c);
      if (c == end) break;
      begin = c + 1;
    } else if (*c == '"' || *c == '\t') {
      return false;
    }
  }
  written_size_ = fields_.size();
  return true;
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

void Fields::Assign(std::span<const std::string> fields) {
  fields_.clear();
  for (const std::string& field : fields) fields_.push_back(Trim(field));
  written_size_ = fields_.size();
}

Fields::Fit Fields::Split(std::string_view record, Separator separator, Quoting quoting) {
  fields_.clear();
  unquoted_.clear();
  if (quoting == Quoting::kRfc4180 && SplitBare(record, separator)) return kRegular;
  fields_.clear();
  unquoted_.reserve(record.size());  // So that it never moves under the fields that point into it.
  std::string_view rest = WithoutFrame(separator == kSpaces ? Trim(record) : record, quoting);
  Fit fit = TakeField(rest, separator, quoting);
  while (!rest.empty()) {
    rest.remove_prefix(separator.size());
    fit = std::max(fit, TakeField(rest, separator, quoting));
  }
  written_size_ = fields_.size();
  while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
  return fit;
}

std::string_view TakeWord(std::string_view& text) {
  text = Trim(text);
  const std::string_view word = text.substr(0, FieldEnd(text, kSpaces));
  text = Trim(text.substr(word.size()));
  return word;
}

bool HasCommentMark(std::string_view line) {
  line = Trim(line);
  return line.starts_with('#') || line.starts_with('%') || line.starts_with("```");
}

bool IsRule(std::string_view line) {
  return line.find("---") != std::string_view::npos &&
         line.find_first_not_of("-+|:, \t") == std::string_view::npos;
}

bool IsRowCount(std::string_view line) {
  if (line.starts_with('(')) return line.ends_with(" rows)") || line == "(1 row)";
  return line.starts_with("1 row in set") || (!line.empty() && absl::ascii_isdigit(line[0]) &&
                                              line.find(" rows in set") != std::string_view::npos);
}

bool IsAroundBox(std::string_view line) {
  line = Trim(line);
  return (line.starts_with("+-") && line.find_first_not_of("+-") == std::string_view::npos) ||
         IsRowCount(line) || line.starts_with("mysql>") || line.starts_with("MariaDB [") ||
         line.starts_with("-> ");
}

}  // namespace coterie
