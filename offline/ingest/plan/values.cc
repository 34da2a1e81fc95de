#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"

#include "common/base/status.h"
#include "offline/ingest/plan/column_names.h"
#include "offline/ingest/plan/steps.h"
#include "offline/ingest/syntax/literals.h"

namespace coterie {
namespace {

// The cells of the first column of `role`. None if it has no column.
Cells CellsOfRole(SampleRows rows, const TablePlan& plan, size_t role) {
  return plan.columns[role].empty() ? Cells() : CellsOf(rows, plan.columns[role][0]);
}

std::string NameOfColumn(const TablePlan& plan, size_t column) {
  return column < std::min(plan.names.size(), plan.width) ? plan.names[column] : "";
}

absl::Status PlanDates(const Cells& cells, const Schema& schema, const TableFile& file,
                       TablePlan& plan) {
  plan.dates = file.dates ? *file.dates : FindDateStyle(cells);
  if (file.dates || plan.dates != DateStyle::kPlain) return absl::OkStatus();
  if (MostAre(cells, IsSerialDay)) {
    return InvalidArgument(
        "times such as {} could be a spreadsheet's days, or seconds; format the column as dates, "
        "or give --{}-dates unix",
        Quoted(cells[0]), schema.flag);
  }
  const auto unordered = std::ranges::find_if(cells, [](std::string_view text) {
    return !ParseTableTime(text, DateStyle::kPlain) && IsDate(text);
  });
  if (unordered == cells.end()) return absl::OkStatus();
  return InvalidArgument(
      "its first rows do not show the order of day and month in {}; give --{}-dates dmy or mdy",
      Quoted(*unordered), schema.flag);
}

// Fails where cells that are not split seem to be lists of ids, as "N11 N12" is.
absl::Status CheckNoLists(const Cells& cells, bool is_plural, const Schema& schema) {
  // The shares that must have the mark. Many lists have only one id.
  constexpr double kSomeCells = 0.1;
  constexpr double kHalfOfCells = 0.5;
  const auto has_digit = [](std::string_view id) {
    return std::ranges::any_of(id, absl::ascii_isdigit);
  };
  for (const auto& [mark, name] :
       {std::pair{',', "comma"}, {';', "semicolon"}, {'|', "bar"}, {' ', "space"}}) {
    const auto has_mark = [mark = mark](std::string_view cell) {
      return cell.find(mark) != std::string_view::npos;
    };
    if (!MostAre(cells, has_mark, is_plural ? kSomeCells : kHalfOfCells)) continue;
    std::set<size_t> lengths;
    const bool are_codes = MostAre(cells, [&, mark = mark](std::string_view cell) {
      lengths.insert(Split(cell, mark).size());
      return std::ranges::all_of(Split(cell, mark), has_digit);
    });
    if ((are_codes && (is_plural || lengths.size() > 1)) ||
        (is_plural && NamesRecurApart(cells, {.separator = std::string(1, mark)}))) {
      return InvalidArgument(
          "{0} could be one id or several; give --{1}-list-separator {2} to split such cells, or "
          "--{1}-list-separator none",
          Quoted(*std::ranges::find_if(cells, has_mark)), schema.flag, name);
    }
  }
  return absl::OkStatus();
}

// Ids are opaque, so only classes and a column with a name in the plural are split at a separator,
// unless --TABLE-list-separator is given.
absl::Status PlanLists(SampleRows rows, size_t role, const Schema& schema, const TableFile& file,
                       TablePlan& plan) {
  const bool is_text = schema.roles[role].type == Role::kText;
  plan.lists = {.separator = file.list_separator.value_or(is_text ? "|" : "")};
  if (plan.columns[role].empty() || file.list_separator == "") return absl::OkStatus();
  const Cells cells = CellsOfRole(rows, plan, role);
  const std::string name = HeaderKey(NameOfColumn(plan, plan.columns[role][0]));
  // Under a name in the singular, brackets are more likely part of an id, as around a GUID.
  const auto is_literal = [&](std::string_view text) {
    return is_text || name.ends_with('s') ? ParseList(text).has_value() : IsListOfValues(text);
  };
  // R writes a list of one as that value. If the first id is in brackets too, ids are spelled so.
  plan.lists.has_literals = MostAre(cells, is_literal, kMajority) &&
                            std::ranges::none_of(CellsOfRole(rows, plan, 0), is_literal);
  // An export has a row for each class, whose name may hold any mark.
  if (plan.lists.has_literals || (plan.is_export() && !file.list_separator))
    return absl::OkStatus();

  const bool is_plural = name.ends_with('s') && !name.ends_with("ss");
  const bool is_classes = is_text || schema.roles[role].name == "class";
  if (is_classes || is_plural || file.list_separator) {
    const ListStyle detected = DetectSeparatedLists(cells, is_plural, file.list_separator);
    if (detected.is_list()) plan.lists = detected;
    const auto has_bar = [](std::string_view text) {
      return text.find('|') != std::string_view::npos;
    };
    plan.may_be_lists = !detected.is_list() && !(is_text && std::ranges::any_of(cells, has_bar));
  }
  if (plan.lists.is_list() || !schema.has_weights()) return absl::OkStatus();
  return CheckNoLists(cells, is_plural || name.ends_with("history"), schema);
}

// As "view" and "add_to_cart".
bool IsEventType(std::string_view text) {
  static const std::vector<std::string_view> kTypes = Split(
      "view viewed pv pageview viewitem productviewed detail impression click clicked play played "
      "watch watched listen skip like liked dislike fav favorite favourite wishlist addtowishlist "
      "share save rate cart addtocart removefromcart productadded checkout buy purchase purchased "
      "order ordercompleted transaction download",
      ' ');
  return std::ranges::count(kTypes, SpellingKey(text)) > 0;
}

// What `cells` plainly hold in place of values for `role`. Empty if they could be those.
std::string_view OtherContent(const Cells& cells, const Role& role) {
  // A Unix time could be an id.
  const bool is_id = role.type != Role::kWeight && role.name != "type";
  if (MostAre(cells, is_id ? IsDate : IsTime)) return "times";
  if (MostAre(cells, [](std::string_view text) { return text.starts_with("{\""); })) return "JSON";
  const bool is_entity = role.name == "user" || role.name == "item";
  return is_entity && MostAre(cells, IsEventType) ? "types of event" : "";
}

void NoteIgnoredColumn(SampleRows rows, size_t column, const Schema& schema, TablePlan& plan) {
  const std::string name = NameOfColumn(plan, column);
  const auto lacks = [&](size_t role) { return CellsOfRole(rows, plan, role).empty(); };
  const Cells cells = CellsOf(rows, column);
  if (schema.has_weights() && !plan.ignores_weights && IsWeightName(name) &&
      lacks(schema.roles.size() - 1) && MostAre(cells, IsNumber)) {
    plan.notices.push_back(fmt::format(
        "the ignored column {} looks like a weight; to read it, give it third in --{}-columns",
        Quoted(name), schema.flag));
  }
  if (schema.extras.empty()) return;
  if (plan.names.empty() && lacks(schema.time_role()) && MostAre(cells, IsTime)) {
    plan.notices.push_back(fmt::format(
        "the ignored column {} looks like times; to read it, give it fourth in --{}-columns",
        column + 1, schema.flag));
  }
  if (!schema.is_events() && ColumnsByAlias({name}, SchemaOf(InputTable::kEvents)).back()) {
    plan.notices.push_back(
        fmt::format("every row counts as a like, whatever its {}; to weigh each type, give the "
                    "file as --events, with --event-types",
                    Quoted(name)));
  }
}

}  // namespace

absl::Status PlanCellStyles(SampleRows rows, const Schema& schema, const TableFile& file,
                            TablePlan& plan) {
  plan.weights = NumberStyle(plan.format == Format::kTable && plan.dialect.separator == ";");
  if (schema.has_weights()) {
    const Cells cells = CellsOfRole(rows, plan, schema.roles.size() - 1);
    for (const std::string_view cell : std::set(cells.begin(), cells.end()))
      plan.weights.Observe(cell);
  }
  if (!schema.extras.empty())
    RETURN_IF_ERROR(PlanDates(CellsOfRole(rows, plan, schema.time_role()), schema, file, plan));
  if (const std::optional<size_t> role = schema.list_role())
    return PlanLists(rows, *role, schema, file, plan);
  // Segment's warehouses keep an order's products as JSON.
  const auto is_products = [&](size_t column) {
    return HeaderKey(NameOfColumn(plan, column)) == "products";
  };
  if (schema.is_events() && std::ranges::any_of(plan.columns[1], is_products))
    plan.lists = {.has_literals = true, .has_products = true};
  return absl::OkStatus();
}

absl::Status ConfirmColumns(SampleRows rows, const Schema& schema, const TableFile& file,
                            TablePlan& plan) {
  for (size_t role = 0; role < schema.roles.size() && file.columns.empty(); ++role) {
    if (schema.roles[role].type == Role::kText || plan.columns[role].empty()) continue;
    const size_t column = plan.columns[role][0];
    if (CountKnownNames({NameOfColumn(plan, column)}, schema) > 0) continue;
    const Cells cells = CellsOf(rows, column);
    if (const std::string_view held = OtherContent(cells, schema.roles[role]); !held.empty()) {
      return InvalidArgument("column {} looks like {}, such as {}, so it is not the {}", column + 1,
                             held, Quoted(cells[0]), schema.roles[role].name);
    }
  }
  std::set<size_t> used;
  for (const std::vector<size_t>& columns : plan.columns)
    used.insert(columns.begin(), columns.end());
  for (size_t column = 0; column < plan.width && (file.columns.empty() || plan.names.empty());
       ++column) {
    if (!used.contains(column)) NoteIgnoredColumn(rows, column, schema, plan);
  }
  return absl::OkStatus();
}

}  // namespace coterie
