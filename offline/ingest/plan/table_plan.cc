#include "offline/ingest/plan/table_plan.h"

#include <algorithm>
#include <map>

#include "absl/strings/match.h"

#include "common/base/status.h"
#include "offline/ingest/plan/columns.h"
#include "offline/ingest/plan/header.h"
#include "offline/ingest/tables/extra_columns.h"

namespace coterie {
namespace {

// So many rows that count up by one are hardly chance.
constexpr size_t kRowsOfAnIndex = 10;

std::string SeparatorName(Separator separator) {
  const std::map<Separator, std::string> names = {
      {"\t", "tabs"},  {",", "commas"},     {";", "semicolons"},   {"|", "bars"},
      {" | ", "bars"}, {kSpaces, "spaces"}, {kControlA, "Ctrl-A"}, {kNoSeparator, "one column"}};
  return names.contains(separator) ? names.at(separator) : Quoted(separator);
}

std::string DescribeList(const std::string& column, const ListStyle& style, const Role& role) {
  if (style.has_literals) return "each of " + column;
  const bool is_usual = role.type == Role::kText && style.separator == "|";
  if (!style.is_list() || (is_usual && style.count_mark == '\0')) return column;
  return fmt::format("{} split at {}{}", column, SeparatorName(style.separator),
                     style.count_mark == '\0' ? "" : " without the counts");
}

std::optional<size_t> FindDirectionColumn(SampleRows rows, const TableLayout& layout) {
  const auto is_direction = [](std::string_view text) {
    const std::string key = SpellingKey(text);
    return key == "directed" || key == "undirected";
  };
  const std::optional<size_t> column = ColumnNamed(layout.header, "type");
  const bool is_gephi =
      column && !IsTaken(layout.columns, *column) && ShareOfRows(rows, *column, is_direction) > 0;
  return is_gephi ? column : std::nullopt;
}

// For a row that none of the usual separators splits. Marks such as _ and - are common within ids.
Cures GuessSeparator(std::string_view row) {
  constexpr std::string_view kMarks = "~:^!=>";
  const size_t begin = row.find_first_of(kMarks);
  if (begin == std::string_view::npos) return {};
  return {{Cure::kSeparator,
           std::string(row.substr(begin, row.find_first_not_of(kMarks, begin) - begin))}};
}

// What may well be misread, but is also how some good tables look.
void NoteDoubts(const TableSample& sample, const Schema& schema, TableLayout& layout) {
  for (const std::string& comment : sample.comments) {
    if (schema.is_graph && absl::StartsWithIgnoreCase(comment, "undirected"))
      layout.notices.emplace_back(
          "a comment calls it undirected; links go as written, unless --undirected is given");
  }
  layout.may_be_tgf = schema.is_graph && sample.separator == kSpaces && sample.comments.empty() &&
                      AreDistinct(sample.rows, 0);
  if (!layout.header.empty() || schema.lists_entities() || sample.width < 3) return;
  if (sample.separator == "," && AreNumberedNames(layout.first_row)) {
    layout.notices.push_back(fmt::format(
        "the first row may only number the columns; if so, give --{}-header yes", schema.flag));
  }
  if (sample.rows.size() >= kRowsOfAnIndex && AreNumberedRows(sample.rows)) {
    layout.notices.push_back(fmt::format(
        "column 1 may only number the rows; if so, leave it out of --{}-columns", schema.flag));
  }
}

}  // namespace

absl::StatusOr<TableLayout> DetectLayout(const TableSample& sample, const Schema& schema,
                                         const TableFile& file) {
  TableLayout layout{.separator = sample.separator,
                     .lines_before_data = sample.skipped_lines,
                     .width = sample.width};
  SampleRows rows = sample.rows;
  if (rows.empty()) return layout;
  layout.first_row = rows[0].fields;

  std::optional<Header> header;
  if (schema.is_events()) layout.header = SnowplowHeader(sample);
  layout.is_header_commented = !layout.header.empty();
  if (layout.header.empty()) {
    ASSIGN_OR_RETURN(header, FindHeader(sample, schema, file));
  }
  if (header) {
    layout.header = header->names;
    layout.is_header_commented = !header->row;
  }
  if (header && header->row) {
    layout.title_lines = *header->row;
    layout.lines_before_data = rows[*header->row].last_line;
    layout.first_row = rows[*header->row].fields;
    layout.max_fields = std::max(layout.header.size(), rows[*header->row].written_size);
    rows = rows.subspan(*header->row + 1);
  } else if (!schema.has_weights() && layout.separator == kSpaces) {
    layout.max_fields = layout.width;
  }
  const absl::Status assigned = AssignColumns(rows, schema, file, layout);
  // Any other cure would read that row as data.
  if (layout.header.empty() && !file.has_header && MayBeHeader(rows)) {
    layout.column_cures = {{Cure::kHeader, "yes"}};
    layout.notices.push_back(fmt::format(
        "the first row is read as data; if it is a header, give --{}-header yes", schema.flag));
    RETURN_IF_ERROR(Curable(assigned, layout.column_cures));
  }
  RETURN_IF_ERROR(assigned);
  if (layout.separator == kSpaces && layout.width == 1 && !file.separator && !rows.empty())
    layout.column_cures = GuessSeparator(rows[0][0]);
  if (schema.is_graph) layout.direction_column = FindDirectionColumn(rows, layout);
  if (file.columns.empty()) NoteDoubts(sample, schema, layout);
  return layout;
}

absl::StatusOr<TableLayout> ContinueLayout(const TableLayout& first, const TableSample& sample,
                                           const Schema& schema, const TableFile& file) {
  TableLayout layout = first;
  layout.lines_before_data = sample.skipped_lines;
  layout.title_lines = 0;
  if (sample.rows.empty()) return layout;
  const SampleRow& top = sample.rows[0];
  if (top.fields == first.first_row) {
    if (first.header.empty() && !file.has_header && !IsNumber(top[0])) return HeaderOrData(top);
    if (first.has_header_row()) layout.lines_before_data = top.last_line;
    return layout;
  }
  const bool has_header = file.has_header.value_or(NamesAllColumns(top.fields, schema) ||
                                                   CountKnownNames(top.fields, schema) > 1);
  if (!has_header || first.is_header_commented) return layout;
  return InvalidArgument(
      "it starts with {}, and the first part with {}; give --{} once for each file that differs",
      Quoted(Join(top.fields, ", ")), Quoted(Join(first.first_row, ", ")), schema.flag);
}

std::string DescribeLayout(const TableLayout& layout, const Schema& schema) {
  const char* const header = layout.is_header_commented ? "header in a comment" : "header";
  return fmt::format("{}, {}; {}", SeparatorName(layout.separator),
                     layout.header.empty() ? "no header" : header, DescribeColumns(layout, schema));
}

std::string DescribeColumns(const TableLayout& layout, const Schema& schema) {
  const auto name = [&](size_t column) {
    const bool is_named = column < layout.header.size() && !layout.header[column].empty();
    return is_named ? Shorten(layout.header[column], 30) : fmt::format("column {}", column + 1);
  };
  std::vector<std::string> used;
  for (size_t role = 0; role < layout.columns.size(); ++role) {
    if (const std::optional<size_t> column = layout.columns[role]) {
      const ListStyle style = schema.list_role() == role ? layout.list_style : ListStyle();
      used.push_back(fmt::format("{} = {}", schema.roles[role].name,
                                 DescribeList(name(*column), style, schema.roles[role])));
    }
  }
  for (const auto& [role, column] : layout.fallbacks) used[role] += " or " + name(column);
  for (size_t extra = 0; extra < layout.extras.size(); ++extra) {
    if (const auto column = layout.extras[extra])
      used.push_back(fmt::format("{} = {}", schema.extras[extra].name, name(*column)));
  }
  if (layout.direction_column) used.push_back("direction = " + name(*layout.direction_column));
  std::vector<std::string> ignored;
  for (size_t column = 0; column < std::max(layout.width, layout.header.size()); ++column) {
    if (!IsTaken(layout.columns, column) && !IsTaken(layout.extras, column) &&
        column != layout.direction_column &&
        std::ranges::count(layout.fallbacks, column, &std::pair<size_t, size_t>::second) == 0 &&
        std::ranges::count(layout.attributes, column, &AttributeSource::column) == 0)
      ignored.push_back(name(column));
  }
  return fmt::format("{}{}", Join(used, ", "),
                     ignored.empty() ? "" : "; ignored: " + Shorten(Join(ignored, ", "), 100));
}

}  // namespace coterie
