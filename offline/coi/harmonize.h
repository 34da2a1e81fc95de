#pragma once

#include <cstdint>

#include "common/graph/clustering.h"
#include "common/graph/graph.h"

namespace coterie {

// Divides a graph into communities of at most `cap` vertices, by fast greedy modularity and the
// paper's step 2: a community that is too large is divided again as a graph of its own, and so is
// the rest, put back together, so that it does not stay in crumbs. Where modularity sees no way to
// divide, as in a clique, or shaves off too little for too long, the graph is cut in two.
//
// A division with no community too large is taken whole, unless there are `trials`. Then, as in
// step 2b, only the largest community of so many divisions is taken, and the rest is divided again.
Clustering Harmonize(const Graph& undirected, uint32_t cap, uint64_t seed, uint32_t trials = 0);

}  // namespace coterie
