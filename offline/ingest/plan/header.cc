#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"

#include "common/base/status.h"
#include "offline/ingest/plan/steps.h"
#include "offline/ingest/syntax/dates.h"

namespace coterie {
namespace {

// Snowplow's enriched events have no header. For those, this gives the names that matter here.
Names SnowplowNames(const Sample& sample) {
  constexpr size_t kColumns = 131;
  constexpr size_t kTime = 3;
  constexpr size_t kEventId = 6;
  constexpr std::array kPlatforms = {"web", "mob",  "pc",  "srv",    "app",
                                     "tv",  "cnsl", "iot", "headset"};
  // A row's last columns are often empty, so its width says little.
  const SampleRow& first = sample.rows[0];
  if (sample.dialect.separator != "\t" || first.fields.size() <= kEventId ||
      first.fields.size() > kColumns || std::ranges::count(kPlatforms, first[1]) == 0 ||
      !ParseTime(first[kTime]))
    return {};
  Names names(kColumns);
  for (const auto& [column, name] : {std::pair{kTime, "collector_tstamp"},
                                     {5, "event"},
                                     {kEventId, "event_id"},
                                     {12, "user_id"},
                                     {15, "domain_userid"},
                                     {54, "se_action"},
                                     {55, "se_label"},
                                     {68, "ti_sku"}})
    names[column] = name;
  return names;
}

// Whether the first column counts the rows, from 0 or from 1.
bool AreNumberedRows(SampleRows rows) {
  uint64_t next = !rows.empty() && rows[0][0] == "0" ? 0 : 1;
  return MostAre(rows, [&](const SampleRow& row) { return ParseCount(row[0]) == next++; }, 1);
}

bool IsNumberOrDate(std::string_view text) {
  return IsNumber(text) || IsAmbiguousNumber(text) || IsDate(text);
}

class HeaderFinder {
 public:
  HeaderFinder(const Sample& sample, const Schema& schema, const TableFile& file)
      : sample_(sample),
        schema_(schema),
        file_(file),
        first_(sample.rows[0]),
        below_(SampleRows(sample.rows).subspan(1)) {
    for (const std::string_view choice : Split(file.columns, ',')) {
      if (!choice.empty() && ParseCount(choice).value_or(0) == 0)
        chosen_names_.emplace_back(choice);
    }
  }

  absl::StatusOr<std::optional<Header>> Find() const {
    if (Names names = schema_.is_events() ? SnowplowNames(sample_) : Names(); !names.empty())
      return Header{std::move(names)};
    if (file_.has_header == false) return std::nullopt;
    ASSIGN_OR_RETURN(const std::optional<size_t> named, RowThatNamesColumns());
    if (named) return HeaderAt(*named);
    if (Names names = NamesInComment(); !names.empty()) return Header{std::move(names)};
    if (file_.has_header == true || !chosen_names_.empty() || (first_.is_ruled && !below_.empty()))
      return HeaderAt(0);
    ASSIGN_OR_RETURN(const bool is_header, IsFirstRowHeader());
    return is_header ? std::optional(HeaderAt(0)) : std::nullopt;
  }

 private:
  bool NamesColumns(const Names& fields) const {
    if (chosen_names_.empty()) return NamesAllColumns(fields, schema_);
    const auto is_there = [&](const std::string& name) {
      return ColumnNamed(fields, name).has_value();
    };
    return std::ranges::all_of(chosen_names_, is_there);
  }

  absl::StatusOr<std::optional<size_t>> RowThatNamesColumns() const {
    const SampleRows rows = sample_.rows;
    for (size_t row = 0; row < std::min(rows.size(), kMaxTitleRows + 1); ++row) {
      const Names& fields = rows[row].fields;
      if (!NamesColumns(fields)) continue;
      if (row == 0) return row;
      if (CountKnownNames(fields, schema_) < 2 && chosen_names_.empty()) continue;
      // A title is not shaped like the rows of the table.
      const auto is_like_data = [&](const SampleRow& above) {
        return above.fields.size() == fields.size();
      };
      if (file_.has_header == true || std::ranges::none_of(rows.first(row), is_like_data))
        return row;
      return HeaderOrData(rows[row], schema_);
    }
    return std::nullopt;
  }

  // The last comment above the rows, if it has a name for each of their fields.
  Names NamesInComment() const {
    std::string_view comment;
    for (const SampleRow& record : sample_.records) {
      if (record.line == first_.line) break;
      if (std::ranges::any_of(record.text, absl::ascii_isalnum))
        comment = std::string_view(record.text).substr(record.text.find_first_not_of("#%"));
    }
    if (comment.empty() || IsWordAboveNumbers() || CountKnownNames(first_.fields, schema_) > 1)
      return {};
    for (const Separator separator :
         {Separator(sample_.dialect.separator), Separator("\t"), Separator(","), kSpaces}) {
      Fields fields;
      fields.Split(comment, separator);
      Names names = fields.ToStrings();
      if (names.size() != sample_.width || (separator == kSpaces && IsProse(names))) continue;
      if (NamesColumns(names) || (file_.columns.empty() && CountKnownNames(names, schema_) > 1))
        return names;
    }
    return {};
  }

  // Whether a word that names no column comes before an id, as in "from source to target".
  bool IsProse(const Names& words) const {
    const Columns columns = ColumnsByAlias(words, schema_);
    for (size_t column = 0; column < std::max(columns[0], columns[1]).value_or(0); ++column) {
      if (!IsTaken(columns, column) && !NamesNoId(words[column])) return chosen_names_.empty();
    }
    return false;
  }

  absl::StatusOr<bool> IsFirstRowHeader() const {
    // pandas and R leave the cell above their row labels empty, or leave it out.
    const bool is_above_labels = IsIndexName(first_[0]) && !below_.empty() &&
                                 first_.fields.size() > (schema_.lists_entities() ? 1 : 2) &&
                                 CellsOf(below_, 0).size() == below_.size() &&
                                 AreDistinct(CellsOf(below_, 0));
    if (is_above_labels || (first_.text.starts_with('"') && LacksNameForRowNames(0))) return true;
    if (AreNumberedNames(first_.fields) && AreColumnNumbersUnlikeData())
      return HeaderOrData(first_, schema_);
    if (std::ranges::any_of(first_.fields, IsNumberOrDate)) return false;
    return JudgeWords();
  }

  // For a first row of words. It takes two signs to be a header, and with one it is in doubt.
  absl::StatusOr<bool> JudgeWords() const {
    Names names;
    bool has_value = false;
    for (size_t column = 0; column < first_.fields.size(); ++column) {
      const std::string& word = first_.fields[column];
      const Cells cells = CellsOf(below_, column);
      const auto has_it = [&](const SampleRow& row) {
        return row[column] == word && row.fields != first_.fields;
      };
      const bool recurs = !word.empty() && std::ranges::any_of(below_, has_it);
      const bool is_known = CountKnownNames({word}, schema_) > 0;
      // As "user_id", which is hardly a value.
      if (is_known && word.size() > 3 && HeaderKey(word).ends_with("id")) return true;
      if ((is_known || !recurs) && IsName(word) &&
          !MostAre(cells, [&](auto cell) { return IsName(cell); }, kMajority)) {
        names.push_back(word);
      } else if (recurs || std::ranges::any_of(word, absl::ascii_isdigit)) {
        has_value = true;
      }
    }
    const bool is_above_numbers = IsWordAboveNumbers();
    const bool has_known_name = CountKnownNames(names, schema_) > 0;
    if (is_above_numbers && !names.empty()) return true;
    if (names.size() > 1 && (has_known_name || HeaderKey(names[0]).ends_with("id"))) return true;
    // A word such as "action" may well be a value.
    if (!is_above_numbers && !has_known_name && (names.empty() || has_value)) return false;
    return HeaderOrData(first_, schema_);
  }

  bool IsName(std::string_view text) const {
    return IsColumnWord(text) || CountKnownNames({std::string(text)}, schema_) > 0;
  }

  // Whether the first row has only words, and one of them is above numbers or dates.
  bool IsWordAboveNumbers() const {
    if (below_.size() < 2 || std::ranges::any_of(first_.fields, IsNumberOrDate)) return false;
    for (size_t column = 0; column < first_.fields.size(); ++column) {
      if (IsNullInAnExport(first_[column]) || first_[column] == "NA") continue;
      if (CellsOf(below_, column).size() > 1 && MostAre(CellsOf(below_, column), IsNumberOrDate, 1))
        return true;
    }
    return false;
  }

  // R's write.table has no cell at all above its row names.
  bool LacksNameForRowNames(size_t header) const {
    const SampleRow& names = sample_.rows[header];
    const SampleRows rows = SampleRows(sample_.rows).subspan(header + 1);
    const auto is_one_wider = [&](const SampleRow& row) {
      return row.fields.size() == names.written_size + 1;
    };
    if (!MostAre(rows, is_one_wider, 1)) return false;
    // Beside commas, the field too many may come from a decimal comma.
    if (!names.text.starts_with('"'))
      return rows.size() > 1 && sample_.dialect.separator != "," && AreNumberedRows(rows);
    return rows[0].text.starts_with('"') && AreDistinct(CellsOf(rows, 0)) &&
           (CountKnownNames(names.fields, schema_) > 0 || AreNumberedRows(rows));
  }

  // A first row such as 0,1,2 is a link like any other where the ids below are small numbers too.
  bool AreColumnNumbersUnlikeData() const {
    const std::string_view prefix = first_[0].substr(0, first_[0].size() - 1);
    const auto is_alike = [&](std::string_view id) {
      return id.starts_with(prefix) && IsDigits(id.substr(prefix.size())) &&
             (!prefix.empty() || (first_.fields.size() <= 3 && id.size() == 1));
    };
    return !below_.empty() && (!prefix.empty() || sample_.dialect.separator != kSpaces) &&
           std::ranges::none_of(CellsOf(below_, 0), is_alike) &&
           std::ranges::none_of(CellsOf(below_, 1), is_alike);
  }

  Header HeaderAt(size_t row) const {
    Header header{sample_.rows[row].fields, &sample_.rows[row]};
    header.names.resize(header.row->written_size);
    if (LacksNameForRowNames(row)) header.names.emplace(header.names.begin());
    return header;
  }

  const Sample& sample_;
  const Schema& schema_;
  const TableFile& file_;
  const SampleRow& first_;
  const SampleRows below_;
  Names chosen_names_;  // Those in --TABLE-columns.
};

}  // namespace

absl::StatusOr<std::optional<Header>> FindHeader(const Sample& sample, const Schema& schema,
                                                 const TableFile& file) {
  return HeaderFinder(sample, schema, file).Find();
}

absl::Status HeaderOrData(const SampleRow& row, const Schema& schema) {
  return InvalidArgument("line {}, {}, could be a header or data; give --{}-header yes or no",
                         row.line, Quoted(Join(row.fields, ", ")), schema.flag);
}

}  // namespace coterie
