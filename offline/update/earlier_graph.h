#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/divided/divided_graph.h"
#include "common/index/ordered_graph.h"

namespace coterie {

// A graph as the published version has it, and how its vertices are numbered now.
struct EarlierGraph {
  // `numbers` has for each of its vertices the number now, which is below `vertices_now`, or kNone.
  EarlierGraph(OrderedGraph stored, std::span<const uint32_t> numbers, uint32_t vertices_now);

  OrderedGraph graph;
  std::vector<Position> positions;  // By vertex now, its position then. kNone for a new one.
  std::vector<Vertex> vertices;     // The inverse. kNone for one that is gone.
};

// 1 for each vertex that is new, or has other neighbors or another degree than it had.
std::vector<uint8_t> FindChangedVertices(const DividedGraph& undirected,
                                         const EarlierGraph& earlier);

}  // namespace coterie
