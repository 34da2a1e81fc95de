#include "offline/ingest/tables/header.h"

#include <algorithm>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"

#include "common/base/folding.h"
#include "common/base/status.h"

namespace coterie {
namespace {

using Columns = std::vector<std::optional<size_t>>;
using Strings = std::vector<std::string>;

// "User_ID" and "userId" are one name.
std::string NameKey(std::string_view name) {
  std::string key = Fold(name);
  std::erase_if(key, [](char c) { return absl::ascii_ispunct(c) || c == ' '; });
  return key;
}

bool IsTaken(const Columns& columns, size_t column) {
  return std::ranges::count(columns, std::optional(column)) > 0;
}

Columns ColumnsByKnownName(const Strings& header, const Schema& schema) {
  Strings keys;
  for (const std::string& name : header) keys.push_back(NameKey(name));
  Columns columns(schema.roles.size());
  for (size_t role = 0; role < columns.size(); ++role) {
    for (const std::string_view alias : schema.roles[role].aliases) {
      for (size_t column = 0; column < keys.size() && !columns[role]; ++column) {
        if (keys[column] == alias && !IsTaken(columns, column)) columns[role] = column;
      }
    }
  }
  return columns;
}

size_t CountKnownNames(const Strings& fields, const Schema& schema) {
  return std::ranges::count_if(ColumnsByKnownName(fields, schema),
                               &std::optional<size_t>::has_value);
}

// Ids whose names are unknown take the columns that are left, in order. Nothing else does, so a
// column with an unknown name is never a weight.
absl::StatusOr<Columns> ColumnsFromHeader(const Strings& header, const Schema& schema) {
  Columns columns = ColumnsByKnownName(header, schema);
  size_t next = 0;
  for (size_t role = 0; role < columns.size(); ++role) {
    if (columns[role] || !schema.roles[role].needs_column()) continue;
    while (next < header.size() && (IsTaken(columns, next) || header[next].empty())) ++next;
    if (next == header.size()) {
      return InvalidArgument("the header {} has no column for the {}; choose with --{}-columns",
                             Quoted(Join(header, ", ")), schema.roles[role].name, schema.flag);
    }
    columns[role] = next;
  }
  return columns;
}

std::optional<size_t> ColumnNumber(std::string_view text) {
  size_t number = 0;
  return absl::SimpleAtoi(ToAbsl(text), &number) && number > 0 ? std::optional(number - 1)
                                                               : std::nullopt;
}

std::optional<size_t> ColumnNamed(const Strings& header, std::string_view name) {
  const auto found = std::ranges::find(header, NameKey(name), NameKey);
  return found == header.end() ? std::nullopt : std::optional<size_t>(found - header.begin());
}

absl::StatusOr<Columns> ColumnsFromFlag(std::string_view flag, const Layout& layout,
                                        const Schema& schema) {
  std::vector<std::string_view> choices = Split(flag, ',');
  if (choices.size() > schema.roles.size()) {
    return InvalidArgument("--{}-columns has too many entries; give {}", schema.flag, schema.help);
  }
  choices.resize(schema.roles.size());
  Columns columns(choices.size());
  for (size_t role = 0; role < columns.size(); ++role) {
    const std::string_view choice = choices[role];
    if (choice.empty() && !schema.roles[role].needs_column()) continue;
    if (choice.empty()) {
      return InvalidArgument("--{}-columns leaves out the {}; give {}", schema.flag,
                             schema.roles[role].name, schema.help);
    }
    columns[role] =
        ColumnNumber(choice) ? ColumnNumber(choice) : ColumnNamed(layout.header, choice);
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

// Whether the first row has only words, and sits above numbers: in all of its ids, or in a weight.
bool IsWordsAboveNumbers(std::span<const SampleRow> rows, const Schema& schema,
                         Separator separator) {
  const auto is_number = [&](const std::string& text) {
    return ParseNumber(text, separator).has_value();
  };
  if (rows.size() < 3 || std::ranges::any_of(rows[0].fields, is_number)) return false;
  bool ids_are_numbers = true;
  for (size_t column = 0; column < std::min(schema.roles.size(), rows[0].fields.size()); ++column) {
    const bool numbers = std::ranges::all_of(rows.subspan(1), [&](const SampleRow& row) {
      return column < row.fields.size() && is_number(row.fields[column]);
    });
    if (schema.roles[column].type == Role::kWeight && numbers) return true;
    if (column < 2 && schema.roles[column].type == Role::kId && !numbers) ids_are_numbers = false;
  }
  return ids_are_numbers;
}

// A value of the first row that comes again below is data.
bool FirstRowRecurs(std::span<const SampleRow> rows) {
  return std::ranges::any_of(rows.subspan(1), [&](const SampleRow& row) {
    return row.fields != rows[0].fields &&
           std::ranges::any_of(row.fields, [&](const std::string& field) {
             return !field.empty() && std::ranges::count(rows[0].fields, field) > 0;
           });
  });
}

absl::Status Ambiguous(const SampleRow& row, const Schema& schema) {
  return InvalidArgument(
      "line {}, {}, could be a header or data; say which with --{}-header yes or no", row.line,
      Quoted(Join(row.fields, ", ")), schema.flag);
}

// Which of `rows` is the header.
absl::StatusOr<std::optional<size_t>> FindHeader(std::span<const SampleRow> rows,
                                                 const Schema& schema, const TableFile& file,
                                                 const Layout& layout) {
  if (file.has_header == false) return std::nullopt;
  Strings chosen_names;
  for (const std::string_view choice : Split(file.columns, ',')) {
    if (!choice.empty() && !ColumnNumber(choice)) chosen_names.emplace_back(choice);
  }
  const auto is_header = [&](const Strings& fields) {
    if (chosen_names.empty()) return NamesAllColumns(fields, schema);
    return std::ranges::all_of(chosen_names,
                               [&](auto& name) { return ColumnNamed(fields, name).has_value(); });
  };
  for (size_t row = 0; row < std::min(rows.size(), kMaxTitleRows + 1); ++row) {
    if (!is_header(rows[row].fields)) continue;
    // A title is not shaped like the rows of the table.
    const bool under_title = std::ranges::none_of(rows.first(row), [&](const SampleRow& above) {
      return above.fields.size() == rows[row].fields.size();
    });
    const bool is_plain = CountKnownNames(rows[row].fields, schema) > 1 || !chosen_names.empty();
    if (row == 0 || (is_plain && (under_title || file.has_header == true))) return row;
    if (is_plain) return Ambiguous(rows[row], schema);
  }
  if (file.has_header == true || !chosen_names.empty()) return 0;

  const size_t known = CountKnownNames(rows[0].fields, schema);
  const bool above_numbers = IsWordsAboveNumbers(rows, schema, layout.separator);
  const bool has_number = std::ranges::any_of(rows[0].fields, [&](const std::string& field) {
    return ParseNumber(field, layout.separator).has_value();
  });
  if (has_number || (known == 0 && !above_numbers) || FirstRowRecurs(rows)) return std::nullopt;
  if (known > 1 || (known == 1 && above_numbers)) return 0;
  return Ambiguous(rows[0], schema);
}

}  // namespace

bool NamesAllColumns(const Strings& fields, const Schema& schema) {
  const Columns columns = ColumnsByKnownName(fields, schema);
  for (size_t role = 0; role < columns.size(); ++role) {
    if (schema.roles[role].needs_column() && !columns[role]) return false;
  }
  return true;
}

absl::Status FindHeaderAndColumns(std::span<const SampleRow> rows, const Schema& schema,
                                  const TableFile& file, Layout& layout) {
  ASSIGN_OR_RETURN(const std::optional<size_t> header, FindHeader(rows, schema, file, layout));
  if (header) {
    layout.header = rows[*header].fields;
    layout.lines_before_data = rows[*header].line;
    layout.title_lines = *header;
  }
  return AssignColumns(schema, file, layout);
}

std::optional<size_t> OptionalRoleNamed(const std::string& name, const Schema& schema) {
  const Columns columns = ColumnsByKnownName({name}, schema);
  for (size_t role = 0; role < columns.size(); ++role) {
    if (columns[role] && !schema.roles[role].needs_column()) return role;
  }
  return std::nullopt;
}

absl::Status AssignColumns(const Schema& schema, const TableFile& file, Layout& layout) {
  if (!file.columns.empty()) {
    ASSIGN_OR_RETURN(layout.columns, ColumnsFromFlag(file.columns, layout, schema));
  } else if (!layout.header.empty()) {
    ASSIGN_OR_RETURN(layout.columns, ColumnsFromHeader(layout.header, schema));
  } else {
    for (size_t role = 0; role < schema.roles.size(); ++role) layout.columns.emplace_back(role);
  }
  return absl::OkStatus();
}

}  // namespace coterie
