#pragma once

#include <span>
#include <vector>

#include "common/index/tree_index.h"

namespace coterie {

// The `count` vertices with the highest cosine to `unit`, the nearest first.
std::vector<Position> NearestVertices(const TreeIndex& index, std::span<const float> unit,
                                      uint32_t count);

}  // namespace coterie
