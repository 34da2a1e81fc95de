#pragma once

#include <algorithm>
#include <cfloat>
#include <span>

#include "common/graph/graph.h"

namespace coterie {

// Turns a vertex's links into its row of OrderedGraph::links, in place. The first `in_order` are in
// that order already. `column_weight` gives the ColumnWeight of the vertex at a position.
template <typename ColumnWeightOf>
void MakeTransitionRow(std::span<Arc> links, size_t in_order, ColumnWeightOf column_weight) {
  const double total = std::max(TotalWeight(links), DBL_MIN);
  for (Arc& link : links) link.weight = static_cast<float>(link.weight / total);
  const auto key = [&](const Arc& link) {
    return Arc{link.target, link.weight * column_weight(link.target)};
  };
  const std::span<Arc> rest = links.subspan(in_order);
  std::ranges::sort(rest, Heavier, key);
  std::ranges::inplace_merge(links, rest.begin(), Heavier, key);
}

}  // namespace coterie
