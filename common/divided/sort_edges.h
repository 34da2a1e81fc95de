#pragma once

#include <functional>
#include <vector>

#include "common/divided/divided_graph.h"

namespace coterie {

// The edges that one rank brings, in pieces of a few megabytes at most. Each may be read many
// times.
struct EdgeSource {
  size_t pieces = 0;
  std::function<void(size_t piece, std::vector<Edge>& edges)> append;
};

// The arcs of this rank's rows, of which none is in two pieces. The result keeps `graph`.
EdgeSource EdgesOf(const DividedGraph& graph);
// `edges` must outlive the result.
EdgeSource EdgesOf(std::span<const Edge> edges);

// The arcs that an edge gives.
enum class EdgeDirection : uint8_t {
  kForward,
  kBackward,
  kBothAddUp,        // One each way. A pair that is listed both ways weighs the sum of the two,
  kBothKeepHeavier,  // or the greater.
};

struct SortedEdges {
  DividedGraph graph;     // Each row is in ascending order.
  uint64_t distinct = 0;  // The edges that were listed, without repeats.
};

// The graph of all ranks' edges, in which repeats add up. It is a bucket sort through a scratch
// file, which holds a part of the arcs at a time. The order of the edges does not matter.
SortedEdges SortEdges(Communicator& communicator, uint32_t vertices, const EdgeSource& edges,
                      EdgeDirection direction);

// The same for the arcs of a graph.
inline DividedGraph Redirect(const DividedGraph& graph, EdgeDirection direction) {
  return SortEdges(graph.communicator(), graph.size(), EdgesOf(graph), direction).graph;
}

}  // namespace coterie
