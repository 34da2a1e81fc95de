#include "offline/ingest/plan/header.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"

#include "common/base/status.h"
#include "offline/ingest/plan/columns.h"
#include "offline/ingest/tables/id_values.h"

namespace coterie {
namespace {

// A value of the first row that comes again below is data.
bool FirstRowRecurs(SampleRows rows) {
  const std::set<std::string_view> values(rows[0].fields.begin(), rows[0].fields.end());
  return std::ranges::any_of(rows.subspan(1), [&](const SampleRow& row) {
    return row.fields != rows[0].fields &&
           std::ranges::any_of(row.fields, [&](const std::string& field) {
             return !field.empty() && values.contains(field);
           });
  });
}

class HeaderFinder {
 public:
  HeaderFinder(const TableSample& sample, const Schema& schema, const TableFile& file)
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
    if (file_.has_header == false) return std::nullopt;
    ASSIGN_OR_RETURN(const std::optional<size_t> named, RowThatNamesColumns());
    if (named) return HeaderAt(*named);
    if (std::optional<Names> names = NamesInComment()) return Header{.names = *std::move(names)};
    if (file_.has_header == true || !chosen_names_.empty() || sample_.is_ruled) return HeaderAt(0);
    ASSIGN_OR_RETURN(const bool is_header, IsFirstRowHeader());
    return is_header ? std::optional(HeaderAt(0)) : std::nullopt;
  }

 private:
  bool NamesColumns(const Names& fields) const {
    if (chosen_names_.empty()) return NamesAllColumns(fields, schema_);
    return std::ranges::all_of(chosen_names_, [&](const std::string& name) {
      return ColumnNamed(fields, name).has_value();
    });
  }

  absl::StatusOr<std::optional<size_t>> RowThatNamesColumns() const {
    const SampleRows rows = sample_.rows;
    for (size_t row = 0; row < std::min(rows.size(), kMaxTitleRows + 1); ++row) {
      if (!NamesColumns(rows[row].fields)) continue;
      // A title is not shaped like the rows of the table.
      const bool under_title = std::ranges::none_of(rows.first(row), [&](const SampleRow& above) {
        return above.fields.size() == rows[row].fields.size();
      });
      const bool is_plain =
          CountKnownNames(rows[row].fields, schema_) > 1 || !chosen_names_.empty();
      if (row == 0 || (is_plain && (under_title || file_.has_header == true))) return row;
      if (is_plain) return HeaderOrData(rows[row]);
    }
    return std::nullopt;
  }

  // The last comment above the rows, if it has a name for each of their fields.
  std::optional<Names> NamesInComment() const {
    const auto comment = std::find_if(
        sample_.comments.rbegin(), sample_.comments.rend(),
        [](const std::string& text) { return std::ranges::any_of(text, absl::ascii_isalnum); });
    if (comment == sample_.comments.rend() || IsWordsAboveNumbers() ||
        CountKnownNames(first_.fields, schema_) > 1)
      return std::nullopt;
    for (const Separator separator :
         {Separator(sample_.separator), Separator("\t"), Separator(","), kSpaces}) {
      Fields fields;
      fields.Split(*comment, separator);
      const Names names = fields.ToStrings();
      if (names.size() != sample_.width) continue;
      const bool is_prose =
          separator == kSpaces && chosen_names_.empty() && HasWordBetweenIds(names);
      if (!is_prose && (NamesColumns(names) || (file_.columns.empty() && HasIdOutOfPlace(names))))
        return names;
    }
    return std::nullopt;
  }

  // As in "from source to target" and "user likes item".
  bool HasWordBetweenIds(const Names& names) const {
    const Columns columns = ColumnsByKnownName(names, schema_);
    for (size_t column = 0; column < std::max(columns[0], columns[1]).value_or(0); ++column) {
      const std::string& name = names[column];
      if (!IsTaken(columns, column) && !IsTimeName(name) && !IsWeightName(name) &&
          !IsRowIdName(name))
        return true;
    }
    return false;
  }

  bool HasIdOutOfPlace(const Names& names) const {
    const Columns columns = ColumnsByKnownName(names, schema_);
    return CountKnownNames(names, schema_) > 1 &&
           (columns[0].value_or(0) != 0 || columns[1].value_or(1) != 1);
  }

  absl::StatusOr<bool> IsFirstRowHeader() const {
    if (IsAboveRowLabels() || (first_.starts_quoted && LacksNameForRowNames(0))) return true;
    if (AreNumberedNames(first_.fields) && AreColumnNumbersUnlikeData())
      return HeaderOrData(first_);
    if (std::ranges::any_of(
            first_.fields,
            [&](const std::string& field) { return IsNumberHere(field) || IsDate(field); }) ||
        FirstRowRecurs(sample_.rows))
      return false;
    const size_t known = CountKnownNames(first_.fields, schema_);
    const bool above_numbers = IsWordsAboveNumbers() || HasWordAboveOtherValues();
    const bool has_two_names = std::ranges::count_if(first_.fields, IsColumnWord) > 1;
    if (known > 1 || (known == 1 && (above_numbers || has_two_names)) || HasFormOfNames())
      return true;
    if (known == 0 && !above_numbers) return false;
    return HeaderOrData(first_);
  }

  // pandas and R leave the cell above their row labels empty.
  bool IsAboveRowLabels() const {
    return IsIndexName(first_[0]) && !below_.empty() && AreDistinct(below_, 0) &&
           first_.fields.size() > (schema_.lists_entities() ? 1 : 2) &&
           (AreNumberedRows(below_) || !FirstRowRecurs(sample_.rows));
  }

  // R's write.table has no cell at all above its row names.
  bool LacksNameForRowNames(size_t header) const {
    const SampleRow& names = sample_.rows[header];
    const SampleRows rows = SampleRows(sample_.rows).subspan(header + 1);
    const auto is_one_wider = [&](const SampleRow& row) {
      return row.fields.size() == names.written_size + 1;
    };
    if (rows.empty() || !std::ranges::all_of(rows, is_one_wider)) return false;
    // Beside commas, the field too many may come from a decimal comma.
    if (!names.starts_quoted)
      return rows.size() > 1 && sample_.separator != "," && AreNumberedRows(rows);
    return rows[0].starts_quoted && AreDistinct(rows, 0) &&
           (CountKnownNames(names.fields, schema_) > 0 || AreNumberedRows(rows));
  }

  // A first row such as 0,1,2 is a link like any other where the ids below are small numbers too.
  bool AreColumnNumbersUnlikeData() const {
    constexpr uint64_t kSmallId = 10;
    const std::string_view prefix = first_[0].substr(0, first_[0].size() - 1);
    const auto is_alike = [&](std::string_view id) {
      if (!id.starts_with(prefix) || !IsDigits(id.substr(prefix.size()))) return false;
      return !prefix.empty() ||
             (first_.fields.size() <= 3 && ParseCount(id).value_or(kSmallId) < kSmallId);
    };
    return !below_.empty() && (!prefix.empty() || sample_.separator != kSpaces) &&
           ShareOfRows(below_, 0, is_alike) + ShareOfRows(below_, 1, is_alike) == 0;
  }

  bool HasFormOfNames() const {
    return std::ranges::count_if(first_.fields, IsNameByItsForm) >
               (schema_.lists_entities() ? 0 : 1) &&
           ShareOfRows(below_, 0, IsNameByItsForm) + ShareOfRows(below_, 1, IsNameByItsForm) == 0 &&
           first_[0].find(' ') == std::string_view::npos &&
           (IsNameByItsForm(first_[0]) || IsRowIdName(first_[0]));
  }

  bool IsNumberHere(std::string_view text) const {
    return ParseNumber(text, sample_.separator).has_value();
  }

  // Whether the first row has only words, and sits above numbers: in all of its ids, or in a
  // weight.
  bool IsWordsAboveNumbers() const {
    const auto is_number = [&](std::string_view text) { return IsNumberHere(text); };
    if (below_.size() < 2 || std::ranges::any_of(first_.fields, is_number)) return false;
    bool ids_are_numbers = true;
    for (size_t column = 0; column < std::min(schema_.roles.size(), first_.fields.size());
         ++column) {
      const bool numbers = ShareOfRows(below_, column, is_number) == 1;
      if (schema_.roles[column].type == Role::kWeight && numbers) return true;
      if (column < 2 && schema_.roles[column].type == Role::kId && !numbers)
        ids_are_numbers = false;
    }
    return ids_are_numbers;
  }

  // Whether a word in the first row is above a column of dates, or above many numbers.
  bool HasWordAboveOtherValues() const {
    constexpr size_t kManyRows = 3;
    const auto is_number = [&](std::string_view text) { return IsNumberHere(text); };
    for (size_t column = 0; column < first_.fields.size(); ++column) {
      if (IsNullInAnExport(first_[column]) || first_[column] == "NA") continue;
      if (ShareOfRows(below_, column, IsDate) == 1 ||
          (below_.size() >= kManyRows && ShareOfRows(below_, column, is_number) == 1))
        return true;
    }
    return false;
  }

  Header HeaderAt(size_t row) const {
    Header header{sample_.rows[row].fields, row};
    if (LacksNameForRowNames(row)) header.names.emplace(header.names.begin());
    // A column at the end may have values and no name.
    for (const SampleRow& below : SampleRows(sample_.rows).subspan(row)) {
      const size_t filled = std::min(below.fields.size(), sample_.rows[row].written_size);
      header.names.resize(std::max(header.names.size(), filled));
    }
    return header;
  }

  const TableSample& sample_;
  const Schema& schema_;
  const TableFile& file_;
  const SampleRow& first_;
  const SampleRows below_;
  Names chosen_names_;  // Those in --TABLE-columns.
};

}  // namespace

absl::StatusOr<std::optional<Header>> FindHeader(const TableSample& sample, const Schema& schema,
                                                 const TableFile& file) {
  return HeaderFinder(sample, schema, file).Find();
}

absl::Status HeaderOrData(const SampleRow& row) {
  Cures cures = {{Cure::kHeader, "yes"}};
  if (std::ranges::none_of(row.fields, IsColumnWord)) cures.push_back({Cure::kHeader, "no"});
  return Curable(InvalidArgument("line {}, {}, could be a header or data", row.line,
                                 Quoted(Join(row.fields, ", "))),
                 cures);
}

bool MayBeHeader(SampleRows rows) {
  const auto is_value = [](std::string_view text) {
    return IsEventType(text) || std::ranges::any_of(text, absl::ascii_isdigit);
  };
  if (rows.size() < 2 || std::ranges::any_of(rows[0].fields, is_value) || FirstRowRecurs(rows))
    return false;
  const SampleRows below = rows.subspan(1);
  for (size_t column = 0; column < rows[0].fields.size(); ++column) {
    if ((IsColumnWord(rows[0][column]) && ShareOfRows(below, column, IsColumnWord) == 0) ||
        HoldsOnly(below, column, IsEventType))
      return true;
  }
  return false;
}

}  // namespace coterie
