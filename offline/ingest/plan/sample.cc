#include "offline/ingest/plan/sample.h"

#include <map>
#include <set>

#include "common/base/strings.h"
#include "offline/ingest/plan/column_names.h"

namespace coterie {
namespace {

// Excel's way of naming the separator. Empty if `text` does not start with it.
std::string_view DeclaredSeparator(std::string_view text) {
  constexpr std::string_view kStart = "sep=";
  const bool is_declared =
      text.starts_with(kStart) && text.find_first_of("\r\n") == kStart.size() + 1;
  return is_declared ? text.substr(kStart.size(), 1) : "";
}

// That of the records with no comment's mark, if there are any.
size_t CommonestWidth(SampleRows records) {
  std::map<std::pair<bool, size_t>, size_t> counts;
  std::pair<bool, size_t> best;  // Whether they have no mark, and how many they are.
  size_t width = 0;
  for (const SampleRow& record : records) {
    const bool is_unmarked = !HasCommentMark(record.text);
    const std::pair rank(is_unmarked, ++counts[{is_unmarked, record.written_size}]);
    if (rank < best || (rank == best && record.written_size < width)) continue;
    best = rank;
    width = record.written_size;
  }
  return width;
}

// The share of the rows that the separator splits into the commonest number of fields.
double EvenShare(const Sample& sample) {
  const auto even = std::ranges::count(sample.rows, sample.width, &SampleRow::written_size);
  return sample.width < 2 ? 0 : static_cast<double>(even) / static_cast<double>(sample.rows.size());
}

// A few stray tabs or commas do not make a separator.
bool SplitsManyRows(const Sample& sample) {
  const auto is_split = [](const SampleRow& row) { return row.written_size > 1; };
  return 3 * std::ranges::count_if(sample.rows, is_split) > std::ssize(sample.rows);
}

// Whether the separator of `rare` parts the fields, where that of `usual` would otherwise. It may
// also lie within ids, as in "auth0|17" and "std::map", so it must follow a plain first field in
// every row.
bool IsBetterSeparator(const Sample& rare, const Sample& usual, const Schema& schema) {
  const std::string& other = usual.dialect.separator;
  const auto starts_plainly = [&](const SampleRow& row) {
    return row.written_size > 1 &&
           (other == kSpaces || row[0].find(other) == std::string_view::npos);
  };
  if (!MostAre(rare.rows, starts_plainly, 1)) return false;
  const Cells firsts = CellsOf(rare.rows, 0);
  if (schema.lists_entities() && 2 * std::set(firsts.begin(), firsts.end()).size() <= firsts.size())
    return false;
  if (EvenShare(usual) < kNearlyAll) return EvenShare(rare) >= kNearlyAll || !SplitsManyRows(usual);
  const bool is_padded =
      rare.rows[0].text.find(' ' + rare.dialect.separator + ' ') != std::string::npos;
  return EvenShare(rare) >= kNearlyAll &&
         (MostAre(firsts, IsDigits, 1) ||
          (is_padded && other == kSpaces && !schema.lists_entities()));
}

bool HasHeader(const Sample& sample, const Schema& schema) {
  for (size_t row = 0; row < std::min(sample.rows.size(), kMaxTitleRows + 1); ++row) {
    const Names& fields = sample.rows[row].fields;
    // Spaces also part the words of one name, or of a title.
    const bool is_prose =
        sample.dialect.separator == kSpaces && CountKnownNames(fields, schema) < fields.size();
    if (fields.size() > 1 && !is_prose && NamesAllColumns(fields, schema)) return true;
  }
  return false;
}

}  // namespace

Sample TakeSample(const Head& head, const Dialect& dialect, size_t max_rows) {
  Sample sample{.dialect = dialect,
                .skipped_lines = DeclaredSeparator(head.text).empty() ? 0U : 1U};
  LineReader lines(head.text);
  if (sample.skipped_lines > 0) lines.Next();
  RecordReader reader(lines, dialect);
  size_t unmarked = 0;
  while (unmarked < max_rows && reader.Next()) {
    const std::string_view text = Trim(reader.first_line());
    const Fields& fields = reader.fields();
    if (!reader.is_regular()) ++sample.irregular_records;
    if (IsRule(text) || (dialect.quoting == Quoting::kBoxed && text.starts_with("+-"))) {
      if (!sample.records.empty() && sample.records.back().last_line + 1 == reader.line())
        sample.records.back().is_ruled = true;
    } else if (!fields.empty() && !reader.is_exact()) {
      sample.records.push_back({reader.line(), lines.line_number(), std::string(text),
                                fields.ToStrings(), fields.written_size()});
      if (!HasCommentMark(text)) ++unmarked;
    }
  }
  if (sample.irregular_records > 0 && dialect.quoting == Quoting::kRfc4180 &&
      dialect.exact_width == 0 && head.text.find("\\\"") != std::string_view::npos) {
    Sample other = TakeSample(head, {dialect.separator, Quoting::kBackslashes}, max_rows);
    if (other.irregular_records < sample.irregular_records) return other;
  }
  sample.lines = lines.line_number();
  sample.is_whole = head.is_whole && !lines.Peek(0);
  sample.has_bad_line = !lines.status().ok();
  sample.width = CommonestWidth(sample.records);
  for (const SampleRow& record : sample.records) {
    if (!IsComment(record.text, record.written_size, dialect.separator, sample.width,
                   /*is_under_header=*/false))
      sample.rows.push_back(record);
  }
  return sample;
}

std::string FindSeparator(const Head& head, const Schema& schema) {
  constexpr size_t kRowsJudged = 100;
  if (const std::string_view declared = DeclaredSeparator(head.text); !declared.empty())
    return std::string(declared);
  std::map<std::string, Sample> samples;
  for (const std::string separator : {"\t", ";", ",", "|", "::", "\x01", " "}) {
    samples[separator] = TakeSample(head, {separator}, kRowsJudged);
    // A header says it best. The names in it hold no separators, as the rows below may.
    if (HasHeader(samples[separator], schema)) return separator;
  }
  const SampleRows rows = samples[","].rows;
  if (!rows.empty() && rows[0].written_size == 1 && NamesAllColumns(rows[0].fields, schema))
    return std::string(kNoSeparator);

  if (SplitsManyRows(samples["\x01"])) return "\x01";
  if (SplitsManyRows(samples["\t"])) return "\t";
  std::string usual = SplitsManyRows(samples[","]) ? "," : " ";
  if (SplitsManyRows(samples[";"]) && EvenShare(samples[";"]) >= EvenShare(samples[","]))
    usual = ";";
  for (const char* rare : {"::", "|"}) {
    if (IsBetterSeparator(samples[rare], samples[usual], schema)) return rare;
  }
  return usual;
}

Cells CellsOf(SampleRows rows, size_t column) {
  Cells cells;
  for (const SampleRow& row : rows) {
    if (!IsNullInAnExport(row[column])) cells.push_back(row[column]);
  }
  return cells;
}

bool AreDistinct(const Cells& cells) {
  return std::set(cells.begin(), cells.end()).size() == cells.size();
}

}  // namespace coterie
