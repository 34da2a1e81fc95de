#include "offline/ingest/tables/layout.h"

#include <algorithm>
#include <charconv>
#include <limits>
#include <map>

#include "absl/strings/ascii.h"

#include "common/base/status.h"
#include "offline/ingest/tables/header.h"

namespace coterie {
namespace {

bool HasCommentMark(std::string_view line) {
  line = Trim(line);
  return line.starts_with('#') || line.starts_with('%') || line.starts_with("```");
}

// The commonest number of fields, of two or more, and how many lines have it.
struct Shape {
  size_t width = 1;
  size_t lines = 0;
};

Shape CommonestShape(std::span<const std::string_view> lines, Separator separator) {
  std::map<size_t, size_t> counts;
  Fields fields;
  Shape best;
  for (const std::string_view line : lines) {
    fields.Split(line, separator);
    if (fields.size() > 1 && ++counts[fields.size()] > best.lines) {
      best = {fields.size(), counts[fields.size()]};
    }
  }
  return best;
}

Separator DetectSeparator(std::span<const std::string_view> lines, const Schema& schema) {
  // A header says it best. The names in it hold no separators, as the rows below may.
  for (const std::string_view line : lines.first(std::min(lines.size(), kMaxTitleRows + 1))) {
    for (const Separator separator : {'\t', ';', ',', '|'}) {
      Fields fields;
      fields.Split(line, separator);
      if (fields.size() > 1 && NamesAllColumns(fields.ToStrings(), schema)) return separator;
    }
  }
  if (NamesAllColumns({std::string(lines.front())}, schema)) return kNoSeparator;

  const auto has = [&](Separator separator) {
    return std::ranges::count_if(lines,
                                 [&](auto line) { return line.find(separator) != line.npos; });
  };
  // A few stray tabs or commas do not make a separator.
  const auto is_common = [&](Separator separator) {
    return 3 * has(separator) > std::ssize(lines);
  };
  if (is_common('\t')) return '\t';
  if (is_common(';') && CommonestShape(lines, ';').lines >= CommonestShape(lines, ',').lines) {
    return ';';
  }
  return is_common(',') ? ',' : ' ';
}

std::string SeparatorName(Separator separator) {
  const std::map<Separator, std::string> names = {{'\t', "tabs"},
                                                  {',', "commas"},
                                                  {';', "semicolons"},
                                                  {' ', "spaces"},
                                                  {kNoSeparator, "one column"}};
  return names.contains(separator) ? names.at(separator) : Quoted({&separator, 1});
}

}  // namespace

absl::StatusOr<Layout> DetectLayout(std::span<const std::string_view> lines, const Schema& schema,
                                    const TableFile& file) {
  Layout layout;
  std::optional<Separator> separator = file.separator;
  // Excel's way of naming the separator.
  if (!lines.empty() && lines[0].starts_with("sep=") && lines[0].size() == 5) {
    separator = separator.value_or(lines[0].back());
    layout.lines_before_data = 1;
  }

  std::vector<std::string_view> content;
  for (const bool with_marked : {false, true}) {
    for (const std::string_view line : lines.subspan(layout.lines_before_data)) {
      if (!Trim(line).empty() && (with_marked || !HasCommentMark(line))) content.push_back(line);
    }
    if (!content.empty()) break;
  }
  if (content.empty()) return layout;
  layout.separator = separator ? *separator : DetectSeparator(content, schema);
  layout.width = CommonestShape(content, layout.separator).width;

  std::vector<SampleRow> rows;
  Fields fields;
  for (size_t i = layout.lines_before_data; i < lines.size(); ++i) {
    fields.Split(lines[i], layout.separator);
    if (!fields.empty() && !IsComment(lines[i], fields, layout)) {
      rows.push_back({.line = i + 1, .fields = fields.ToStrings()});
    }
  }
  if (rows.empty()) return layout;
  RETURN_IF_ERROR(FindHeaderAndColumns(rows, schema, file, layout));
  return layout;
}

std::string DescribeLayout(const Layout& layout, const Schema& schema) {
  return fmt::format("{}, {}; {}", SeparatorName(layout.separator),
                     layout.header.empty() ? "no header" : "header",
                     DescribeColumns(layout, schema));
}

std::string DescribeColumns(const Layout& layout, const Schema& schema) {
  const auto name = [&](size_t column) {
    const bool is_named = column < layout.header.size() && !layout.header[column].empty();
    return is_named ? Shorten(layout.header[column], 30) : fmt::format("column {}", column + 1);
  };
  std::vector<std::string> used;
  for (size_t role = 0; role < layout.columns.size(); ++role) {
    if (const std::optional<size_t> column = layout.columns[role]) {
      used.push_back(fmt::format("{} = {}", schema.roles[role].name, name(*column)));
    }
  }
  std::vector<std::string> ignored;
  for (size_t column = 0; column < std::max(layout.width, layout.header.size()); ++column) {
    if (std::ranges::count(layout.columns, std::optional(column)) == 0) {
      ignored.push_back(name(column));
    }
  }
  return fmt::format("{}{}", Join(used, ", "),
                     ignored.empty() ? "" : "; ignored: " + Shorten(Join(ignored, ", "), 100));
}

bool IsComment(std::string_view line, const Fields& fields, const Layout& layout) {
  if (!HasCommentMark(line)) return false;
  const std::string_view first = fields[0];
  const bool could_be_id = first.size() > 1 && first[1] != ' ' && first[1] != first[0];
  return !could_be_id || layout.separator == ' ' || fields.size() != layout.width;
}

std::optional<double> ParseNumber(std::string_view text, Separator separator) {
  std::string with_point;
  const size_t comma = text.find(',');
  // Beside tabs or spaces, 1,234 may well be a thousand and more.
  if (comma != std::string_view::npos &&
      (separator == ';' || text.size() - comma != 4 || text.starts_with("0,"))) {
    with_point = text;
    std::ranges::replace(with_point, ',', '.');
    text = with_point;
  }
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = std::numeric_limits<double>::infinity();  // Stays so if it is out of range.
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error == std::errc::invalid_argument || end != text.data() + text.size()) return std::nullopt;
  return number;
}

}  // namespace coterie
