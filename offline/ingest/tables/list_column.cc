#include "offline/ingest/tables/list_column.h"

#include <string>
#include <vector>

#include "offline/ingest/syntax/literals.h"

namespace coterie {
namespace {

bool HoldsLiterals(SampleRows rows, size_t column, size_t first_id, bool is_plural) {
  // Under a name in the singular, brackets are more likely part of an id, as around a GUID.
  const auto is_list = [&](std::string_view text) {
    return is_plural ? ParseList(text).has_value() : IsListOfValues(text);
  };
  // R writes a list of one as that value, and pandas a missing list as NaN.
  const double present = 1 - ShareOfRows(rows, column, IsNullInAnExport);
  // If the first id is in brackets too, that is just how ids are spelled here.
  return ShareOfRows(rows, column, is_list) > present / 2 &&
         ShareOfRows(rows, first_id, is_list) == 0;
}

}  // namespace

void FindListStyle(SampleRows rows, const Schema& schema, const TableFile& file,
                   TableLayout& layout) {
  const std::optional<size_t> role = schema.list_role();
  if (!role) return;
  const bool is_text = schema.roles[*role].type == Role::kText;
  layout.list_style = {.separator = file.list_separator.value_or(is_text ? "|" : "")};
  const std::optional<size_t> column = layout.columns[*role];
  if (!column || file.list_separator == "") return;

  const std::string name = *column < layout.header.size() ? HeaderKey(layout.header[*column]) : "";
  const bool is_classes = is_text || schema.roles[*role].name == "class";
  if (HoldsLiterals(rows, *column, layout.columns[0].value_or(0), name.ends_with('s') || is_text)) {
    layout.list_style.has_literals = true;
    return;
  }
  const bool is_plural = name.ends_with('s') && !name.ends_with("ss");
  if (!is_classes && !is_plural && !file.list_separator) return;
  std::vector<std::string_view> cells;
  for (const SampleRow& row : rows) {
    if (!IsNullInAnExport(row[*column])) cells.push_back(row[*column]);
  }
  const ListStyle detected = DetectSeparatedLists(cells, is_plural, file.list_separator);
  if (detected.is_list()) layout.list_style = detected;
  const auto has_bar = [](std::string_view text) {
    return text.find('|') != std::string_view::npos;
  };
  const bool is_text_with_bars = is_text && ShareOfRows(rows, *column, has_bar) > 0;
  layout.may_have_lists = !detected.is_list() && !is_text_with_bars;
}

}  // namespace coterie
