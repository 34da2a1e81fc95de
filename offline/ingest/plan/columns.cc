#include "offline/ingest/plan/columns.h"

#include <algorithm>

#include "common/base/status.h"
#include "offline/ingest/tables/column_guess.h"
#include "offline/ingest/tables/extra_columns.h"
#include "offline/ingest/tables/id_columns.h"
#include "offline/ingest/tables/id_values.h"
#include "offline/ingest/tables/list_column.h"

namespace coterie {
namespace {

// The roles, and then the extras.
absl::StatusOr<Columns> ColumnsFromFlag(std::string_view flag, const TableLayout& layout,
                                        const Schema& schema) {
  std::vector<std::string_view> choices = Split(flag, ',');
  const size_t most = schema.roles.size() + schema.extras.size();
  if (choices.size() > most) {
    return InvalidArgument("--{}-columns has too many entries; give {}", schema.flag, schema.help);
  }
  choices.resize(most);
  Columns columns(choices.size());
  for (size_t role = 0; role < columns.size(); ++role) {
    const std::string_view choice = choices[role];
    if (choice.empty() && (role >= schema.roles.size() || !schema.roles[role].needs_column()))
      continue;
    if (choice.empty()) {
      return InvalidArgument("--{}-columns leaves out the {}; give {}", schema.flag,
                             schema.roles[role].name, schema.help);
    }
    const uint64_t number = ParseCount(choice).value_or(0);
    columns[role] = number > 0 ? number - 1 : ColumnNamed(layout.header, choice);
    const size_t width = std::max(layout.width, layout.header.size());
    if (columns[role].value_or(width) >= width) {
      return InvalidArgument(
          "it has no column {}; in --{}-columns, give a number from 1 to {}{}", Quoted(choice),
          schema.flag, width,
          layout.header.empty() ? "" : " or one of " + Quoted(Join(layout.header, ", ")));
    }
  }
  return columns;
}

bool IsEmptyCell(std::string_view text) { return text.empty(); }

bool HoldsNumbers(SampleRows rows, size_t column) {
  const double numbers = ShareOfRows(rows, column, IsNumber);
  return numbers > 0 && numbers + ShareOfRows(rows, column, IsEmptyCell) >= kNearlyAll;
}

// Past any row labels. Under a header, a column of words is no weight.
Columns ColumnsByPosition(SampleRows rows, const Names& header, const Schema& schema) {
  const size_t first = !header.empty() && IsIndexName(header[0]) ? 1 : 0;
  Columns columns(schema.roles.size());
  for (size_t role = 0; role < columns.size(); ++role) {
    const size_t column = first + role;
    const bool is_weight = schema.roles[role].type == Role::kWeight;
    if (header.empty() || (column < header.size() && (!is_weight || HoldsNumbers(rows, column))))
      columns[role] = column;
  }
  return columns;
}

// Beside "track_id", the name is "track_name" and not "artist_name".
void PreferNameOfSameNoun(const Names& header, Columns& columns) {
  const std::string noun(NounOf(HeaderKey(header[columns[0].value_or(0)])));
  const std::optional<size_t> name = columns[1];
  if (noun.empty() || !name || !HeaderKey(header[*name]).starts_with("artist")) return;
  for (const char* suffix : {"name", "title"}) {
    if (const std::optional<size_t> own = ColumnNamed(header, noun + suffix)) columns[1] = own;
  }
}

// A comment's names need not be known ones, so what they leave open goes by position.
void FillByPosition(const Names& header, Columns& columns) {
  for (size_t role = 0; role < std::min(columns.size(), header.size()); ++role) {
    if (!columns[role] && !IsTaken(columns, role) && !IsTimeName(header[role]))
      columns[role] = role;
  }
}

// Names such as "payload.user_id" without the part that wraps the row, if that is what hides the
// names of its ids.
Names Unwrapped(const Names& header, const Schema& schema) {
  for (size_t i = 0; i < header.size() && !NamesAllColumns(header, schema); ++i) {
    for (size_t dot = header[i].find('.'); dot != std::string::npos;
         dot = header[i].find('.', dot + 1)) {
      const std::string_view wrapper = std::string_view(header[i]).substr(0, dot + 1);
      if (i > 0 && header[i - 1].starts_with(wrapper)) continue;
      Names names = header;
      for (std::string& name : names) name.erase(0, name.starts_with(wrapper) ? wrapper.size() : 0);
      if (NamesAllColumns(names, schema)) return names;
    }
  }
  return header;
}

absl::StatusOr<Columns> DetectColumns(SampleRows rows, const TableLayout& layout,
                                      const Schema& schema) {
  const Names header = Unwrapped(layout.header, schema);
  const bool has_index = !header.empty() && IsIndexName(header[0]);
  if (header.empty() || AreNumberedNames({header.begin() + (has_index ? 1 : 0), header.end()}))
    return ColumnsByPosition(rows, header, schema);
  Columns columns = ColumnsByKnownName(header, schema);
  if (const absl::Status status = SettleIdColumns(header, rows, schema, columns); !status.ok())
    return Curable(status, GuessColumns(rows, layout, schema));
  if (schema.lists_entities()) PreferNameOfSameNoun(header, columns);
  if (layout.is_header_commented) FillByPosition(header, columns);
  return columns;
}

// A weight that has its column by position alone must not be a time.
absl::Status CheckWeightColumn(SampleRows rows, const TableLayout& layout, const Schema& schema) {
  const std::optional<size_t> weight = layout.columns.back();
  if (!weight || ColumnsByKnownName(layout.header, schema).back() == weight ||
      ShareOfRows(rows, *weight, IsTime) < kNearlyAll) {
    return absl::OkStatus();
  }
  Cures cures = layout.column_cures;
  cures.push_back({Cure::kIgnoreWeights});
  return Curable(
      InvalidArgument("column {} looks like Unix times or dates, such as {}, and not like weights",
                      *weight + 1, Quoted(rows[0][*weight])),
      cures);
}

// An id that has its column by position alone must not plainly be something else, and none may be
// missing throughout.
absl::Status CheckIdColumns(SampleRows rows, const Schema& schema, const TableFile& file,
                            const TableLayout& layout) {
  const Columns named = ColumnsByKnownName(layout.header, schema);
  for (size_t role = 0; role < layout.columns.size() && !rows.empty(); ++role) {
    const std::optional<size_t> column = layout.columns[role];
    if (schema.roles[role].type != Role::kId || !column) continue;
    const std::string name = *column < layout.header.size() ? layout.header[*column] : "";
    const std::string place =
        name.empty() ? fmt::format("column {}", *column + 1) : "the column " + Quoted(name);
    // "NULL" alone may be an id, and an event may have its ids in other columns.
    const bool has_blank = ShareOfRows(rows, *column, IsEmptyCell) > 0;
    if (!name.empty() && has_blank && IsEmptyColumn(rows, *column) && !schema.is_events() &&
        !file.skip_bad_rows) {
      return InvalidArgument("{} is empty throughout the first {}, so the {} is missing", place,
                             Counted(rows.size(), "row"), schema.roles[role].name);
    }
    const auto held = PlainlyNoIds(rows, *column, name, schema.roles[role]);
    if (held && named[role] != column) {
      return InvalidArgument("{} looks like {}, such as {}, so it is not the {}; each row needs {}",
                             place, *held, Quoted(rows[0][*column]), schema.roles[role].name,
                             schema.help);
    }
  }
  return absl::OkStatus();
}

// Ids may look so too, and with no column to spare, nothing else could be meant.
void NoteUnixTimesAsIds(SampleRows rows, const Schema& schema, TableLayout& layout) {
  if (!layout.header.empty() || schema.lists_entities() || layout.width <= 2) return;
  for (const size_t column : {0, 1}) {
    if (ShareOfRows(rows, column, IsTime) < kNearlyAll || ShareOfRows(rows, 1 - column, IsTime) > 0)
      continue;
    layout.notices.push_back(fmt::format(
        "column {} looks like times, such as {}, and not like ids; --{}-columns says which columns "
        "are {}",
        column + 1, Quoted(rows[0][column]), schema.flag, schema.help));
  }
}

void NoteIgnoredWeight(SampleRows rows, const Schema& schema, TableLayout& layout) {
  for (size_t column = 0; column < layout.header.size() && !layout.columns.back(); ++column) {
    if (IsTaken(layout.columns, column) || !IsWeightName(layout.header[column]) ||
        !HoldsNumbers(rows, column)) {
      continue;
    }
    const std::string cure = HoldsWeights(rows, column, layout)
                                 ? fmt::format("; --{}-columns {},{},{} reads it", schema.flag,
                                               layout.columns[0].value_or(0) + 1,
                                               layout.columns[1].value_or(1) + 1, column + 1)
                                 : ", but has values that a weight may not have";
    layout.notices.push_back(fmt::format("the ignored column {} looks like a weight{}",
                                         Quoted(layout.header[column]), cure));
    return;
  }
}

}  // namespace

absl::Status AssignColumns(SampleRows rows, const Schema& schema, const TableFile& file,
                           TableLayout& layout) {
  const bool is_chosen = !file.columns.empty();
  ASSIGN_OR_RETURN(layout.columns, is_chosen ? ColumnsFromFlag(file.columns, layout, schema)
                                             : DetectColumns(rows, layout, schema));
  layout.extras.assign(layout.columns.begin() + std::ssize(schema.roles), layout.columns.end());
  layout.columns.resize(schema.roles.size());
  if (schema.has_weights() && file.ignore_weights) layout.columns.back().reset();
  layout.weight_style = NumberStyle(layout.separator == ";");
  if (const std::optional<size_t> weight = layout.columns.back(); weight && schema.has_weights()) {
    for (const SampleRow& row : rows) layout.weight_style.Observe(row[*weight]);
  }
  FindListStyle(rows, schema, file, layout);
  FindExtraColumns(rows, schema, layout);
  if (is_chosen) return absl::OkStatus();
  if (schema.is_events()) FindFallbackColumns(schema, layout);
  layout.column_cures = GuessColumns(rows, layout, schema);
  RETURN_IF_ERROR(Curable(CheckIdColumns(rows, schema, file, layout), layout.column_cures));
  NoteUnixTimesAsIds(rows, schema, layout);
  if (!schema.has_weights() || file.ignore_weights) return absl::OkStatus();
  NoteIgnoredWeight(rows, schema, layout);
  return CheckWeightColumn(rows, layout, schema);
}

std::optional<size_t> ColumnNamed(const Names& header, std::string_view name) {
  for (const auto key : {SpellingKey, HeaderKey}) {
    const auto found = std::ranges::find(header, SpellingKey(name), key);
    if (found != header.end()) return found - header.begin();
  }
  return std::nullopt;
}

std::optional<size_t> OptionalRoleNamed(const std::string& name, const Schema& schema) {
  const Columns columns = ColumnsByKnownName({name}, schema);
  for (size_t role = 0; role < columns.size(); ++role) {
    if (columns[role] && !schema.roles[role].needs_column()) return role;
  }
  return std::nullopt;
}

}  // namespace coterie
