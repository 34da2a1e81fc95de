#pragma once

#include <cstdint>

#include "common/graph/clustering.h"
#include "common/graph/graph.h"

namespace coterie {

// Newman's fast greedy method: from single vertices, merges the two communities that raise
// modularity most, until no merge does. `seed` breaks ties.
Clustering FastGreedy(const Graph& undirected, uint64_t seed);

double ModularityOf(const Graph& undirected, const Clustering& clustering);

}  // namespace coterie
