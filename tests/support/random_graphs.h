#pragma once

#include <cstdint>
#include <vector>

#include "common/base/random.h"
#include "common/graph/graph.h"
#include "common/index/community_tree.h"
#include "common/index/tree_index.h"
#include "common/vectors/matrix.h"

namespace coterie {

// Directed, with weights from 1 to 4 and no self-loops. There may be sinks and isolated vertices.
Graph RandomGraph(uint32_t vertices, uint32_t edges, Random& random);

Graph UndirectedGraph(uint32_t vertices, const std::vector<Edge>& edges);
Graph RandomUndirectedGraph(uint32_t vertices, uint32_t edges, Random& random);

// Undirected. Vertex v is in the block v / size, and two are linked with the chance `inside` within
// a block and `between` otherwise.
Graph PlantedGraph(uint32_t blocks, uint32_t size, double inside, double between, Random& random);

// Of any shape, with the vertices in any order.
CommunityTree RandomTree(uint32_t leaves, Random& random);

// `undirected` laid out along `tree`. `popularity` is by vertex, or empty for none.
LinkedTree Linked(const Graph& undirected, const CommunityTree& tree,
                  std::vector<double> popularity = {});

// Entries from -1 to 1.
Matrix RandomMatrix(uint32_t rows, uint32_t columns, Random& random);

// The weight from each vertex to each other.
std::vector<std::vector<double>> DenseWeights(const Graph& graph, uint32_t targets);

}  // namespace coterie
