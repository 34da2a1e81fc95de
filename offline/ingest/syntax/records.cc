#include "offline/ingest/syntax/records.h"

#include <algorithm>

#include "common/base/strings.h"
#include "offline/ingest/source/line_reader.h"

namespace coterie {
namespace {

// Each further line of a quoted field has the whole record split again, so their number is bounded.
constexpr size_t kMaxLinesInARow = 2000;

bool ClosedItsOwnQuote(std::string_view record, Separator separator, const Fields& fields) {
  const auto swallows_a_row = [&](const std::string& field) {
    return IsRarelyQuoted(separator) && field.find(separator) != std::string::npos &&
           field.find('\n') != std::string::npos;
  };
  return fields.quoted_line_breaks() == static_cast<size_t>(std::ranges::count(record, '\n')) &&
         std::ranges::none_of(fields.ToStrings(), swallows_a_row);
}

// Makes `record` of the first of `lines`, and of as many more as it takes.
JoinedLines TakeRecord(std::span<const std::string_view> lines,
                       std::span<const Separator> separators, std::string& record) {
  const auto peek = [&](size_t ahead) {
    return ahead + 1 < lines.size() ? std::optional(lines[ahead + 1]) : std::nullopt;
  };
  JoinedLines joined{.is_closed = true};
  Fields fields;
  for (const Separator separator : separators) {
    if (fields.Split(lines[0], separator)) continue;
    std::string longer(lines[0]);
    joined = JoinQuotedLines(longer, separator, peek, fields);
    if (!joined.is_closed) continue;
    record = std::move(longer);
    break;
  }
  return joined;
}

}  // namespace

JoinedLines JoinQuotedLines(std::string& record, Separator separator, const LinesAhead& lines,
                            Fields& fields) {
  size_t count = 0;
  while (count < kMaxLinesInARow && record.size() <= kMaxLineBytes) {
    const std::optional<std::string_view> next = lines(count);
    if (!next) break;
    ++count;
    record.append("\n").append(*next);
    if (next->find('"') != std::string_view::npos && fields.Split(record, separator))
      return {count, ClosedItsOwnQuote(record, separator, fields)};
  }
  return {.count = count};
}

std::vector<Record> JoinRecords(std::span<const std::string_view> lines,
                                std::span<const Separator> separators) {
  std::vector<Record> records;
  bool has_joined = false;
  size_t searched = 0;  // Up to here, a closing quote has been looked for in vain.
  for (size_t i = 0; i < lines.size(); ++i) {
    if (Trim(lines[i]).empty()) continue;
    Record record{.line = i + 1, .text = std::string(lines[i])};
    if (i >= searched && lines[i].find('"') != std::string_view::npos &&
        !HasCommentMark(lines[i])) {
      const JoinedLines joined = TakeRecord(lines.subspan(i), separators, record.text);
      if (joined.is_closed) {
        has_joined = has_joined || joined.count > 0;
        i += joined.count;
      } else {
        searched = i + joined.count;
        if (has_joined && searched + 1 == lines.size()) break;
      }
    }
    record.last_line = i + 1;
    records.push_back(std::move(record));
  }
  return records;
}

bool HasCommentMark(std::string_view line) {
  line = Trim(line);
  return line.starts_with('#') || line.starts_with('%') || line.starts_with("```");
}

}  // namespace coterie
