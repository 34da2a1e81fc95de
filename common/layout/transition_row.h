#pragma once

#include <algorithm>
#include <cfloat>
#include <span>

#include "common/graph/graph.h"

// How a vertex's links become its row of OrderedGraph::links.
namespace coterie {

// `total` is that of the row.
inline float ShareOfRow(float weight, double total) {
  return static_cast<float>(weight / std::max(total, DBL_MIN));
}

inline void ToShares(std::span<Arc> links) {
  const double total = TotalWeight(links);
  for (Arc& link : links) link.weight = ShareOfRow(link.weight, total);
}

// A row is in the order of these keys, by Heavier.
inline Arc SketchKey(uint32_t position, float share, float column_weight) {
  return {position, share * column_weight};
}

// Makes the row in place. The first `in_order` are in that order already. `column_weight` gives the
// ColumnWeight of the vertex at a position.
template <typename ColumnWeightOf>
void MakeTransitionRow(std::span<Arc> links, size_t in_order, ColumnWeightOf column_weight) {
  ToShares(links);
  const auto key = [&](const Arc& link) {
    return SketchKey(link.target, link.weight, column_weight(link.target));
  };
  const std::span<Arc> rest = links.subspan(in_order);
  std::ranges::sort(rest, Heavier, key);
  std::ranges::inplace_merge(links, rest.begin(), Heavier, key);
}

}  // namespace coterie
