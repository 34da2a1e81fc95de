#include "offline/ingest/plan/planner.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

#include "common/base/status.h"
#include "common/containers/dictionary.h"
#include "offline/ingest/plan/attribute_columns.h"
#include "offline/ingest/plan/formats.h"
#include "offline/ingest/plan/steps.h"
#include "offline/ingest/syntax/exact_rows.h"
#include "offline/ingest/syntax/json_row.h"

namespace coterie {
namespace {

std::string ColumnHelp(SampleRows rows, const TablePlan& plan, const Schema& schema) {
  constexpr size_t kRowsShown = 3;
  constexpr size_t kMaxColumnsShown = 150;  // Snowplow has 131.
  constexpr size_t kMaxCellWidth = 24;
  std::string help = "\nIts columns, with their first values:";
  for (size_t column = 0; column < std::min(plan.width, kMaxColumnsShown); ++column) {
    Names cells;
    for (const SampleRow& row : rows.first(std::min(rows.size(), kRowsShown)))
      cells.push_back('"' + Shorten(row[column], kMaxCellWidth) + '"');
    const std::string name = plan.names.empty() ? "" : Printable(plan.names[column]) + ": ";
    help += fmt::format("\n{:>4}  {}{}", column + 1, name, Join(cells, ", "));
  }
  Names entries;
  for (size_t role = 0; role < schema.roles.size() + schema.extras.size(); ++role) {
    const std::string entry = absl::AsciiStrToUpper(ToAbsl(schema.role(role).name));
    entries.push_back(schema.role(role).needs_column() ? entry : '[' + entry + ']');
  }
  help += fmt::format("\nFor JSON in a cell, lists of events and baskets, {}", kSeeRecipes);
  if (schema.is_events()) help += "\nA table that has no types of event is given as --interests";
  if (plan.format == Format::kTable)
    help += fmt::format("\nTo say whether it has a header: --{}-header yes|no", schema.flag);
  return help +
         fmt::format("\nTo say which column is which, fill in names or numbers: --{}-columns {}",
                     schema.flag, Join(entries, ","));
}

// MySQL pads the bars of its box, so a bar within a value can be told from them.
std::string SeparatorInBox(std::string_view text) {
  const size_t bar = text.find('|');
  const std::string_view row = Trim(text.substr(bar, text.find_first_of("\r\n", bar) - bar));
  return row.starts_with("| ") && row.ends_with(" |") ? " | " : "|";
}

class Planner {
 public:
  Planner(const FileToPlan& start, const Schema& schema, const TableFile& file)
      : start_(start), schema_(schema), file_(file) {}

  absl::StatusOr<TablePlan> Plan() && {
    if (start_.is_later_part && !start_.earlier->first_row.empty()) return PlanLaterPart();
    if (start_.is_parquet) {
      plan_ = {.format = Format::kJsonLines,
               .is_parquet = true,
               .ignores_weights = file_.ignore_weights};
    } else {
      sample_ = TakeSample(start_.head, FirstDialect());
      ASSIGN_OR_RETURN(plan_, PlanFormat(start_.head, sample_, schema_, file_, start_.path));
    }
    if (plan_.format == Format::kTable) {
      RETURN_IF_ERROR(PlanTable());
    } else if (plan_.format == Format::kJsonLines) {
      RETURN_IF_ERROR(PlanJsonLines());
    } else {
      PlanGraph();
    }
    return std::move(plan_);
  }

 private:
  Dialect FirstDialect() const {
    const size_t exported = ExportHeaderOf(start_.head.text, schema_).size();
    if (exported > 0 && file_.separator.value_or("\t") == "\t") return {.exact_width = exported};
    if (file_.separator) return {*file_.separator};
    const bool has_header_before = start_.is_later_part && !start_.earlier->header_row.empty();
    return {has_header_before ? start_.earlier->dialect.separator
                              : FindSeparator(start_.head, schema_)};
  }

  absl::StatusOr<TablePlan> PlanLaterPart() const {
    TablePlan plan = *start_.earlier;
    plan.notices.clear();
    if (plan.is_parquet != start_.is_parquet)
      return InvalidArgument("only some of the parts are Parquet; give --{} once for each kind",
                             schema_.flag);
    if (plan.format != Format::kTable) return plan;
    const Sample sample = TakeSample(start_.head, plan.dialect, 1);
    plan.lines_before_rows = sample.skipped_lines;
    if (sample.rows.empty()) return plan;
    const SampleRow& top = sample.rows[0];
    if (top.fields == plan.header_row) {
      plan.lines_before_rows = top.last_line + (top.is_ruled ? 1 : 0);
      return plan;
    }
    if (plan.names.empty() && top.fields == plan.first_row && !file_.has_header &&
        !IsNumber(top[0]))
      return HeaderOrData(top, schema_);
    const bool has_names =
        NamesAllColumns(top.fields, schema_) || CountKnownNames(top.fields, schema_) > 1;
    if (!file_.has_header.value_or(has_names)) return plan;
    return InvalidArgument(
        "it starts with {}, and the first part with {}; give --{} once for each file that differs",
        Quoted(Join(top.fields, ", ")),
        Quoted(Join(plan.header_row.empty() ? plan.first_row : plan.header_row, ", ")),
        schema_.flag);
  }

  absl::Status PlanTable() {
    if (plan_.dialect.quoting == Quoting::kBoxed)
      plan_.dialect.separator = file_.separator.value_or(SeparatorInBox(start_.head.text));
    if (plan_.dialect.quoting != sample_.dialect.quoting)
      sample_ = TakeSample(start_.head, plan_.dialect);
    plan_.lines_before_rows = sample_.skipped_lines;
    plan_.width = sample_.width;
    // A line that cannot be read ends the sample, and the reader says why.
    if (sample_.rows.empty() && (sample_.is_whole || sample_.has_bad_line)) return absl::OkStatus();
    if (!sample_.rows.empty()) RETURN_IF_ERROR(WithHelp(PlanHeader(), sample_.rows));

    std::vector<SampleRow> rows;
    for (const SampleRow& record : sample_.records) {
      if (record.line <= plan_.lines_before_rows) continue;
      if (schema_.is_graph && absl::StartsWithIgnoreCase(record.text, "# undirected")) {
        plan_.notices.emplace_back(
            "a comment calls it undirected; links go as written, unless --undirected is given");
      }
      if (!IsComment(record.text, record.written_size, plan_.dialect.separator, plan_.width,
                     !plan_.header_row.empty()) &&
          record.fields != plan_.header_row)
        rows.push_back(record);
    }
    if (plan_.dialect.quoting == Quoting::kPostgresText && file_.format.empty()) {
      plan_.notices.push_back(
          fmt::format("\\N is read as no value and backslashes as escapes; --{}-format table keeps "
                      "them as typed",
                      schema_.flag));
    }
    return PlanCells(rows, sample_.is_whole);
  }

  absl::Status PlanHeader() {
    ASSIGN_OR_RETURN(const std::optional<Header> header, FindHeader(sample_, schema_, file_));
    const TablePlan* const earlier = start_.earlier;
    if (header) {
      // The name of an export's attribute may start with a space that a field would lose.
      plan_.names = plan_.is_export() ? ExportHeaderOf(start_.head.text, schema_) : header->names;
    } else if (earlier != nullptr && earlier->format == Format::kTable &&
               earlier->dialect.separator == plan_.dialect.separator &&
               earlier->width == plan_.width) {
      // Of files that were cut from one, only the first has the header.
      plan_.names = earlier->names;
      plan_.header_row = earlier->header_row;
    }
    if (!plan_.names.empty()) plan_.width = plan_.names.size();
    if (header && header->row != nullptr) {
      const SampleRow& row = *header->row;
      plan_.header_row = row.fields;
      plan_.is_ruled = row.is_ruled;
      plan_.lines_before_rows = row.last_line + (row.is_ruled ? 1 : 0);
      if (const size_t titles = &row - sample_.rows.data(); titles > 0)
        plan_.notices.push_back(Counted(titles, "line") + " skipped above the header");
    }
    // Beside spaces, a further field is likely the rest of a name.
    if (!plan_.header_row.empty() || (!schema_.has_weights() && plan_.dialect.separator == kSpaces))
      plan_.max_fields = plan_.width;
    return absl::OkStatus();
  }

  // The keys of the first rows serve as the header.
  absl::Status PlanJsonLines() {
    // Objects that are keyed by ids have keys without end.
    constexpr size_t kMaxKeys = 1000;
    LineReader lines(start_.head.text);
    JsonRow json;
    Dictionary keys;
    std::vector<SampleRow> rows;
    while (rows.size() < kSampleRows && lines.Peek(0)) {
      const std::string_view line = lines.Next().value_or("");
      if (!json.Parse(line) && !(plan_.is_parquet && json.Parse(WithFiniteNumbers(line)))) continue;
      if (rows.empty()) plan_.has_arrays = json.is_array();
      Names& fields = rows.emplace_back().fields;
      for (const JsonCell& cell : json.cells()) {
        const bool is_nested_in_array = json.is_array() && !IsDigits(cell.key);
        if (is_nested_in_array || (keys.size() == kMaxKeys && !keys.Find(cell.key))) continue;
        const size_t column = keys.Add(cell.key);
        fields.resize(std::max(fields.size(), column + 1));
        fields[column] = cell.entries.empty() ? cell.text : cell.entries[0];
      }
    }
    if (rows.empty()) return absl::OkStatus();  // The reader says what is wrong with them.
    plan_.width = keys.size();
    for (uint32_t key = 0; key < keys.size() && !plan_.has_arrays; ++key)
      plan_.names.emplace_back(keys[key]);
    return PlanCells(rows, start_.head.is_whole && !lines.Peek(0));
  }

  absl::Status PlanCells(SampleRows rows, bool is_whole) {
    RETURN_IF_ERROR(
        WithHelp(PlanColumns(rows, is_whole && start_.is_only_part, schema_, file_, plan_), rows));
    RETURN_IF_ERROR(PlanAttributes(file_.attributes, schema_, plan_));
    RETURN_IF_ERROR(WithHelp(ConfirmColumns(rows, schema_, file_, plan_), rows));
    plan_.column_help = ColumnHelp(rows, plan_, schema_);
    if (!rows.empty()) plan_.first_row = rows[0].fields;
    return PlanCellStyles(rows, schema_, file_, plan_);
  }

  absl::Status WithHelp(const absl::Status& refusal, SampleRows rows) const {
    if (refusal.ok()) return refusal;
    return InvalidArgument("{}{}", Message(refusal), ColumnHelp(rows, plan_, schema_));
  }

  void PlanGraph() {
    const std::vector<std::string_view> chosen = Split(file_.columns, ',');
    if (file_.columns.empty()) {
      plan_.weight_names.assign(schema_.roles.back().aliases.begin(),
                                schema_.roles.back().aliases.end());
      plan_.weight_names.emplace_back("value");  // As in Newman's well-known files.
    } else if (chosen.size() > 2) {
      plan_.weight_names.emplace_back(chosen[2]);
    }
    if (plan_.ignores_weights) plan_.weight_names.clear();
    plan_.columns = {{0}, {1}};
    if (file_.columns.starts_with("2,1")) plan_.columns = {{1}, {0}};
    plan_.dialect = {file_.separator.value_or(SeparatorOfGraph())};
    if (sample_.rows.empty()) return;
    const SampleRow& top = sample_.rows[0];
    Fields names;
    names.Split(top.text, plan_.dialect.separator);
    if (plan_.format == Format::kAdjacency &&
        file_.has_header.value_or(CountKnownNames(names.ToStrings(), schema_) > 1))
      plan_.lines_before_rows = top.line;
  }

  // NetworkX puts its separator before the dict too. In adjacency lists, a lone vertex has none.
  std::string SeparatorOfGraph() const {
    for (const SampleRow& row : sample_.rows) {
      const size_t brace = row.text.find('{');
      if (plan_.format == Format::kNetworkX && brace > 0 && brace != std::string::npos)
        return row.text.substr(brace - 1, 1);
    }
    for (const char* separator : {"\x01", "\t", ";", ","}) {
      const auto has_it = [&](const SampleRow& row) {
        return absl::StrContains(row.text, separator);
      };
      if (std::ranges::any_of(sample_.rows, has_it)) return separator;
    }
    return std::string(kSpaces);
  }

  const FileToPlan& start_;
  const Schema& schema_;
  const TableFile& file_;
  Sample sample_;
  TablePlan plan_;
};

}  // namespace

absl::StatusOr<TablePlan> PlanFile(const FileToPlan& start, const Schema& schema,
                                   const TableFile& file) {
  return Planner(start, schema, file).Plan();
}

}  // namespace coterie
