#pragma once

#include <functional>
#include <span>
#include <vector>

#include "common/divided/divided_graph.h"
#include "common/graph/clustering.h"

namespace coterie {

// The subgraph of some vertices, which it numbers from 0 in their order.
struct GraphPart {
  uint32_t number = 0;
  std::span<const Vertex> vertices;
  DividedGraph links;
};

using PartWork = std::function<std::vector<uint32_t>(const GraphPart&)>;

// Returns what `work` gives for each part of `graph`. `part_of` has each vertex's part, or kNone.
// Parts of fewer than two vertices are passed over, and have empty results.
//
// A part goes to one thread of one rank, as a graph of one process. But one that has at least
// `large` vertices, and is over half of a rank's share, stays divided, and all ranks work on it.
std::vector<std::vector<uint32_t>> ForEachPart(const DividedGraph& graph,
                                               std::span<const uint32_t> part_of, uint32_t parts,
                                               const PartWork& work, uint32_t large = kNone);

// Numbered in the order of their first vertices.
Clustering ConnectedComponents(const DividedGraph& undirected);

}  // namespace coterie
