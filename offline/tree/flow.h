#pragma once

#include <vector>

#include "common/containers/array.h"
#include "common/divided/divided_graph.h"
#include "offline/tree/settings.h"

namespace coterie {

// How often a random walker is at a vertex or in a module, and how often it steps in and out.
struct Flow {
  double visits = 0;
  double enter = 0;
  double exit = 0;
};

// Two sets as one, where `between` is the flow from each to the other, added up.
inline Flow Merged(const Flow& a, const Flow& b, double between) {
  return {a.visits + b.visits, a.enter + b.enter - between, a.exit + b.exit - between};
}

// The inverse of Merged: `whole` less `part`.
inline Flow Without(const Flow& whole, const Flow& part, double between) {
  return {whole.visits - part.visits, whole.enter - part.enter + between,
          whole.exit - part.exit + between};
}

// A graph as the map equation sees it. The flow of a merged set depends only on the sum of the two
// directions between its parts, so `links` is undirected even where the flow is not. In a subgraph,
// `enter` and `exit` still count the links that lead out of it.
struct FlowGraph {
  Array<Flow> nodes;  // All of them, on every rank.
  DividedGraph links;
  double scale = 1;  // The flow for each unit of a link's weight, so that links need no copy.

  uint32_t size() const { return links.size(); }
};

// Whether a graph is clustered on all threads and ranks. Each rank has all of a smaller one.
inline bool IsWorthDividing(const DividedGraph& links) {
  constexpr uint64_t kManyArcs = 1'000'000;
  return links.size() >= TreeSettings::kLargeGraph || links.arc_count() >= kManyArcs;
}

// A walker's flow on an undirected graph, which is in proportion to the weights.
FlowGraph UndirectedFlow(const DividedGraph& undirected);

// PageRank flow. With probability 0.15, and from every sink, the walker jumps to the start of a
// random link. Jumps are not encoded, so only steps along links count as flow.
FlowGraph DirectedFlow(const DividedGraph& directed);

}  // namespace coterie
