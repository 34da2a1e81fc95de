#pragma once

#include <span>
#include <vector>

#include "common/index/tree_index.h"
#include "server/query/need/need.h"
#include "server/query/visibility/visibility.h"
#include "server/query/workspace.h"

namespace coterie {

// The stored vertices that `visibility` shows near `unit`, with their cosines, in no order.
//
// It compares runs of adjacent positions: first those that hold the need, and then those that the
// best vertices so far link to, until `budget` vectors are spent. So it gives all of a graph within
// that budget, and on a larger one it is as good as links are a guide to vectors.
std::vector<Arc> SearchVectors(const OrderedGraph& graph, const QuantizedVectors& vectors,
                               std::span<const Share> need, std::span<const float> unit,
                               const Visibility& visibility, uint32_t budget, Workspace& workspace);

// The `count` nearest that such a search finds, the nearest first.
std::vector<Position> NearestVertices(const TreeIndex& index, const Need& need,
                                      std::span<const float> unit, uint32_t count,
                                      Workspace& workspace);

}  // namespace coterie
