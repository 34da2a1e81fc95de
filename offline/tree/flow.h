#pragma once

#include <vector>

#include "tbb/blocked_range.h"
#include "tbb/parallel_for.h"

#include "common/graph/clustering.h"
#include "common/graph/graph.h"
#include "common/mpi/communicator.h"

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

// Calls `visit(node)` for each node, on all threads unless the graph is small.
template <typename Visit>
void ForEachNode(const FlowGraph& graph, Visit visit) {
  constexpr uint32_t kGrain = 4096;
  const auto visit_all = [&](const tbb::blocked_range<uint32_t>& nodes) {
    for (uint32_t node = nodes.begin(); node < nodes.end(); ++node) visit(node);
  };
  const tbb::blocked_range<uint32_t> all(0, graph.size(), kGrain);
  all.is_divisible() ? tbb::parallel_for(all, visit_all) : visit_all(all);
}

// A walker's flow on an undirected graph, which is in proportion to the weights.
FlowGraph UndirectedFlow(Graph undirected);

// PageRank flow. With probability 0.15, and from every sink, the walker jumps to the start of a
// random link. Jumps are not encoded, so only steps along links count as flow.
FlowGraph DirectedFlow(const Graph& directed);

// The same nodes and flows, with only the links within clusters.
FlowGraph WithoutLinksBetween(const FlowGraph& graph, const Clustering& clustering);

// The graph with one node for each cluster.
FlowGraph Contract(const FlowGraph& graph, const Clustering& clustering,
                   Communicator& communicator = SingleProcess());

}  // namespace coterie
