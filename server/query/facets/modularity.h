#pragma once

#include "common/graph/clustering.h"

namespace coterie {

// A clustering of high modularity, for a graph of up to some hundreds of vertices. No move of one
// vertex, and no merge of two clusters, improves it. It is the Louvain method with no randomness,
// and a vertex with no links stays alone.
Clustering MaximizeModularity(const Graph& undirected, double resolution);

}  // namespace coterie
