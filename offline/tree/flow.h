#pragma once

#include <vector>

#include "common/graph/clustering.h"
#include "common/graph/graph.h"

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
  std::vector<Flow> nodes;
  Graph links;

  uint32_t size() const { return links.size(); }
};

// A walker's flow on an undirected graph, which is in proportion to the weights.
FlowGraph UndirectedFlow(Graph undirected);

// PageRank flow. With probability 0.15, and from every sink, the walker jumps to the start of a
// random link. Jumps are not encoded, so only steps along links count as flow.
FlowGraph DirectedFlow(const Graph& directed);

// The graph with one node for each cluster.
FlowGraph Contract(const FlowGraph& graph, const Clustering& clustering);

}  // namespace coterie
