#pragma once

#include <span>

#include "common/layout/graph_layout.h"
#include "common/layout/vector_layout.h"
#include "offline/update/earlier_graph.h"

// A vector is close to the mean of its neighbors'. So when those change, it moves as their mean
// does, and stays among the vectors of the published version. One whose neighbors are the same
// stays exactly, and the part of a neighbor that is gone is taken out. A new one is that mean.
namespace coterie {

// `vectors` are those of `earlier`, by position. `is_changed` is by vertex.
DividedVectors AdjustVectors(const GraphLayout& graph, const EarlierGraph& earlier,
                             const QuantizedVectors& vectors, std::span<const uint8_t> is_changed,
                             uint64_t seed);

// The same by item, where its neighbors are the items of its users. `interests` may have stand-in
// users after the first `users`, which count only for an item that has no others.
QuantizedVectors AdjustItemVectors(const Graph& interests, uint32_t users,
                                   const Rows<Arc>& earlier_interests, const EarlierGraph& earlier,
                                   const QuantizedVectors& vectors);

}  // namespace coterie
