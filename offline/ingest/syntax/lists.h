// Several names in one cell.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace coterie {

struct ListStyle {
  bool has_literals = false;  // As ['jazz', 'cool'] and {jazz,cool}.
  std::string separator;      // As in "jazz, cool". Empty if there is none.
  char count_mark = '\0';     // Before a count, as in "jazz:7|cool:2" and "jazz (7), cool (2)".
  bool has_products = false;  // Whether a dict in a literal is a product of an order.

  bool is_list() const { return has_literals || !separator.empty(); }
};

// Whether the names in `cells`, split so, recur in other company and other places. In "Portland,
// OR" and "Health, Mind & Body", each part keeps its place or its company.
bool NamesRecurApart(std::span<const std::string_view> cells, const ListStyle& style);

// How `cells` are lists with a separator, if they are. A comma may be part of a name, so it takes
// names that recur apart, or a separator in most cells of a column that
// `is_plural`. Where many cells have a bar, no other separator is tried except between counts. With
// a `given` separator, only the counts are detected.
ListStyle DetectSeparatedLists(std::span<const std::string_view> cells, bool is_plural,
                               const std::optional<std::string>& given = std::nullopt);

// The names in `cell`, without any counts. None is empty.
std::vector<std::string> SplitList(std::string_view cell, const ListStyle& style);

}  // namespace coterie
