#include "offline/ingest/tables/fields.h"

#include "common/base/strings.h"

namespace coterie {
namespace {

bool Separates(char c, Separator separator) {
  return c == separator || (separator == ' ' && c == '\t');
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

Fields::Quote Fields::TakeQuoted(std::string_view& rest, Separator separator) {
  const size_t begin = unquoted_.size();
  for (size_t i = 1; i < rest.size(); ++i) {
    if (rest[i] != '"' || (i + 1 < rest.size() && rest[i + 1] == '"')) {
      unquoted_ += rest[i];
      if (rest[i] == '"') ++i;
      continue;
    }
    std::string_view after = rest.substr(i + 1);
    if (separator != ' ') SkipSpaces(after);
    // As in "Weird Al" Yankovic, where the quotes are part of the name.
    if (!after.empty() && !Separates(after.front(), separator)) {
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
  const char* begin = record.data();
  for (const char& c : record) {
    if (c == separator) {
      if (&c == begin) return false;
      fields_.emplace_back(begin, &c);
      begin = &c + 1;
    } else if (static_cast<signed char>(c) <= '"') {  // Spaces, quotes, and all beyond ASCII.
      return false;
    }
  }
  if (begin != record.data() + record.size())
    fields_.emplace_back(begin, record.data() + record.size());
  return true;
}

bool Fields::Split(std::string_view record, Separator separator) {
  fields_.clear();
  unquoted_.clear();
  if (SplitBare(record, separator)) return true;
  fields_.clear();
  unquoted_.reserve(record.size());  // So that it never moves under the fields that point into it.
  bool complete = true;
  for (std::string_view rest = record;; rest.remove_prefix(1)) {
    if (separator == ' ') rest = Trim(rest);
    SkipSpaces(rest);
    const Quote quote = rest.starts_with('"') ? TakeQuoted(rest, separator) : Quote::kPlainText;
    if (quote != Quote::kClosed) {
      complete = complete && quote != Quote::kOpen;
      size_t end = 0;
      while (end < rest.size() && !Separates(rest[end], separator)) ++end;
      fields_.push_back(TrimField(rest.substr(0, end)));
      rest.remove_prefix(end);
    }
    if (rest.empty()) break;
  }
  while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
  return complete;
}

}  // namespace coterie
