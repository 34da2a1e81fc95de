#include "offline/ingest/plan/sample.h"

#include <algorithm>
#include <map>
#include <set>

#include "common/base/strings.h"
#include "offline/ingest/plan/column_names.h"

namespace coterie {
namespace {

using Lines = std::span<const std::string_view>;

// The commonest number of fields, of two or more, and how many lines have it.
struct Shape {
  size_t width = 1;
  size_t lines = 0;
};

Shape CommonestShape(Lines lines, Separator separator, Dialect dialect = Dialect::kCsv) {
  std::map<size_t, size_t> counts;
  Fields fields;
  Shape best;
  for (const std::string_view line : lines) {
    fields.Split(line, separator, dialect);
    if (fields.size() > 1 && ++counts[fields.size()] > best.lines) {
      best = {fields.size(), counts[fields.size()]};
    }
  }
  return best;
}

// A few stray tabs or commas do not make a separator.
bool IsCommon(Lines lines, Separator separator) {
  const auto has = [&](std::string_view line) {
    return line.find(separator) != std::string_view::npos;
  };
  return 3 * std::ranges::count_if(lines, has) > std::ssize(lines);
}

// Whether `rare` separates the fields, where `usual` would otherwise. It may also lie within ids,
// as in "auth0|17" and "std::map", so it must follow a plain first field in every line.
bool IsBetterSeparator(Lines lines, Separator rare, Separator usual, const Schema& schema) {
  std::set<std::string_view> firsts;
  for (const std::string_view line : lines) {
    const std::string_view first = line.substr(0, line.find(rare));
    if (first.size() == line.size() ||
        (usual != kSpaces && first.find(usual) != std::string_view::npos))
      return false;
    firsts.insert(Trim(first));
  }
  if (schema.lists_entities() && 2 * firsts.size() <= lines.size()) return false;
  const auto fits_all = [&](Separator separator) {
    return static_cast<double>(CommonestShape(lines, separator).lines) >=
           kNearlyAll * static_cast<double>(lines.size());
  };
  if (!fits_all(usual)) return fits_all(rare) || CommonestShape(lines, usual).lines == 0;
  const bool is_padded = lines[0].find(" " + std::string(rare) + " ") != std::string_view::npos;
  return fits_all(rare) && (std::ranges::all_of(firsts, IsDigits) ||
                            (is_padded && usual == kSpaces && !schema.lists_entities()));
}

Separator DetectSeparator(Lines lines, const Schema& schema) {
  // A header says it best. The names in it hold no separators, as the rows below may.
  for (const std::string_view line : lines.first(std::min(lines.size(), kMaxTitleRows + 1))) {
    for (const Separator separator : {"\t", ";", ",", "|", "::"}) {
      Fields fields;
      fields.Split(line, separator);
      if (fields.size() > 1 && NamesAllColumns(fields.ToStrings(), schema)) return separator;
    }
  }
  if (NamesAllColumns({std::string(lines.front())}, schema)) return kNoSeparator;

  if (IsCommon(lines, kControlA)) return kControlA;
  if (IsCommon(lines, "\t")) return "\t";
  Separator usual = IsCommon(lines, ",") ? "," : kSpaces;
  if (IsCommon(lines, ";") && CommonestShape(lines, ";").lines >= CommonestShape(lines, ",").lines)
    usual = ";";
  for (const Separator rare : {"::", "|"}) {
    if (IsBetterSeparator(lines, rare, usual, schema)) return rare;
  }
  return usual;
}

// The records that have no comment's mark, or else all.
std::vector<std::string_view> ContentOf(std::span<const Record> records, size_t skipped_lines) {
  std::vector<std::string_view> content;
  for (const bool with_marked : {false, true}) {
    for (const Record& record : records) {
      if (record.line > skipped_lines && (with_marked || !HasCommentMark(record.text)))
        content.emplace_back(record.text);
    }
    if (!content.empty()) break;
  }
  return content;
}

// MySQL pads the bars of its box, so a bar within a value can be told from them.
Separator SeparatorOf(Dialect dialect, Lines lines) {
  if (dialect == Dialect::kPostgresText) return "\t";
  const auto first = std::ranges::find_if(
      lines, [](std::string_view line) { return Trim(line).starts_with('|'); });
  return first != lines.end() && Trim(*first).starts_with("| ") && Trim(*first).ends_with(" |")
             ? " | "
             : "|";
}

void AddRows(std::span<const Record> records, Dialect dialect, TableSample& sample) {
  Fields fields;
  for (const Record& record : records) {
    const std::string_view text = Trim(record.text);
    if (sample.rows.size() == 1 && record.line == sample.rows[0].last_line + 1 &&
        (dialect == Dialect::kBoxed ? text.starts_with("+-") : IsRule(text))) {
      sample.is_ruled = true;
      continue;
    }
    fields.Split(record.text, sample.separator, dialect);
    if (fields.empty() || record.line <= sample.skipped_lines) continue;
    if (!IsComment(text, fields, sample.separator, sample.width)) {
      sample.rows.push_back(
          {.line = record.line,
           .last_line = record.last_line,
           .fields = fields.ToStrings(),
           .written_size = sample.separator == kSpaces ? fields.size() : fields.written_size(),
           .starts_quoted = dialect == Dialect::kCsv && text.starts_with('"')});
    } else if (sample.rows.empty()) {
      sample.comments.emplace_back(
          Trim(text.substr(std::min(text.find_first_not_of("#%"), text.size()))));
    }
  }
  // A box of one row with no header has a rule below it too.
  sample.is_ruled = sample.is_ruled && sample.rows.size() > 1;
}

}  // namespace

TableSample SplitSample(Lines lines, const Schema& schema,
                        const std::optional<std::string>& separator, Dialect dialect) {
  TableSample sample;
  std::optional<Separator> given = separator;
  if (dialect != Dialect::kCsv) given = given.value_or(SeparatorOf(dialect, lines));
  // Excel's way of naming the separator.
  if (!lines.empty() && lines[0].starts_with("sep=") && lines[0].size() == 5) {
    given = given.value_or(lines[0].substr(4));
    sample.skipped_lines = 1;
  }

  std::vector<Separator> beside_quotes = {",", ";", "\t", "|"};
  if (given) beside_quotes.assign(dialect == Dialect::kCsv ? 1 : 0, *given);
  std::vector<Record> records = JoinRecords(lines, beside_quotes);
  const std::vector<std::string_view> first_content = ContentOf(records, sample.skipped_lines);
  if (first_content.empty()) return sample;
  sample.separator = given ? *given : DetectSeparator(first_content, schema);
  if (!given) records = JoinRecords(lines, std::vector<Separator>{sample.separator});
  sample.width =
      CommonestShape(ContentOf(records, sample.skipped_lines), sample.separator, dialect).width;
  AddRows(records, dialect, sample);
  return sample;
}

bool IsComment(std::string_view line, const Fields& fields, Separator separator, size_t width) {
  if (!HasCommentMark(line)) return false;
  const std::string_view first = fields[0];
  const bool could_be_id = first.size() > 1 && first[1] != ' ' && first[1] != first[0];
  return !could_be_id || separator == kSpaces || fields.size() != width;
}

}  // namespace coterie
