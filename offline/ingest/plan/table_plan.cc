#include "offline/ingest/plan/table_plan.h"

#include <map>
#include <set>

#include "fmt/format.h"

#include "common/base/strings.h"

namespace coterie {
namespace {

std::string SeparatorName(Separator separator) {
  const std::map<Separator, std::string> names = {
      {"\t", "tabs"},  {",", "commas"},     {";", "semicolons"},   {"|", "bars"},
      {" | ", "bars"}, {kSpaces, "spaces"}, {kControlA, "Ctrl-A"}, {kNoSeparator, "one column"}};
  return names.contains(separator) ? names.at(separator) : Quoted(separator);
}

std::string DescribeDialect(const TablePlan& plan) {
  if (plan.format == Format::kJsonLines) return "JSON Lines";
  const std::map<Quoting, std::string> prefixes = {
      {Quoting::kRfc4180, plan.is_undirected ? "undirected, " : ""},
      {Quoting::kBackslashes, "backslashes before quotes, "},
      {Quoting::kPostgresText, "PostgreSQL's COPY text, "},
      {Quoting::kBoxed, "in a box, "}};
  std::string header = plan.header_row.empty() ? "header in a comment" : "header";
  if (plan.names.empty()) header = "no header";
  return fmt::format("{}{}, {}", prefixes.at(plan.dialect.quoting),
                     SeparatorName(plan.dialect.separator), header);
}

// What follows the name of the column of `role`.
std::string DescribeSpelling(const TablePlan& plan, const Schema& schema, size_t role) {
  if (schema.list_role() == role) {
    const ListStyle& style = plan.lists;
    if (style.has_literals) return " as lists";
    if (!style.is_list() ||
        (schema.lists_entities() && style.separator == "|" && !style.count_mark))
      return "";
    return fmt::format(" split at {}{}", SeparatorName(style.separator),
                       style.count_mark == '\0' ? "" : " without the counts");
  }
  if (schema.role(role).type == Role::kWeight && plan.weights.has_decimal_commas())
    return " with decimal commas";
  if (role != schema.time_role() || plan.dates == DateStyle::kPlain) return "";
  if (plan.dates == DateStyle::kCompact) return " as YYYYMMDD";
  return plan.dates == DateStyle::kDayFirst ? " with the day first" : " with the month first";
}

}  // namespace

std::string DescribeColumns(const TablePlan& plan, const Schema& schema,
                            const std::function<bool(size_t column)>& is_reached) {
  std::set<size_t> used;
  const auto use = [&](size_t column) {
    used.insert(column);
    const bool is_named = column < plan.names.size() && !plan.names[column].empty();
    return is_named ? Shorten(plan.names[column], 30) : fmt::format("column {}", column + 1);
  };
  std::vector<std::string> roles;
  for (size_t role = 0; role < plan.columns.size(); ++role) {
    std::vector<std::string> names;
    for (const size_t column : plan.columns[role]) {
      if (column < plan.width || is_reached(column)) names.push_back(use(column));
    }
    if (names.empty()) continue;
    roles.push_back(fmt::format("{} = {}{}", schema.role(role).name, Join(names, " or "),
                                DescribeSpelling(plan, schema, role)));
  }
  if (plan.direction_column) roles.push_back("direction = " + use(*plan.direction_column));
  for (const AttributeSource& attribute : plan.attributes) used.insert(attribute.column);
  std::vector<std::string> ignored;
  for (size_t column = 0; column < plan.width; ++column) {
    if (!used.contains(column)) ignored.push_back(use(column));
  }
  return fmt::format("{}; {}{}", DescribeDialect(plan), Join(roles, ", "),
                     ignored.empty() ? "" : "; ignored: " + Shorten(Join(ignored, ", "), 100));
}

}  // namespace coterie
