#pragma once

#include <span>
#include <vector>

#include "common/index/tree_index.h"
#include "server/query/personalized/need.h"
#include "server/query/workspace.h"

namespace coterie {

// The `count` vertices with the highest cosine to `unit`, the nearest first.
//
// It compares runs of adjacent positions: first those that hold the need, and then those that the
// best vertices so far link to, until the budget of vectors is spent. So it is exact on a graph
// within that budget, and on a larger one as good as links are a guide to vectors.
std::vector<Position> NearestVertices(const TreeIndex& index, const Need& need,
                                      std::span<const float> unit, uint32_t count,
                                      Workspace& workspace);

}  // namespace coterie
