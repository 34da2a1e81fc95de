#include "offline/tree/flow.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/containers/sparse_sums.h"

namespace coterie {
namespace {

constexpr double kJumpProbability = 0.15;

// `out` is each vertex's outgoing weight, and `total` the sum of those.
std::vector<double> PageRank(const Graph& graph, const std::vector<double>& out, double total) {
  std::vector<double> rank(graph.size());
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) rank[vertex] = out[vertex] / total;
  std::vector<double> next(graph.size());
  // The error shrinks by 0.85 or better in each round, so this bound is never the reason to stop.
  for (int round = 0; round < 200; ++round) {
    std::ranges::fill(next, 0);
    double jumping = 1;
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
      if (out[vertex] == 0) continue;
      const double walking = (1 - kJumpProbability) * rank[vertex];
      jumping -= walking;
      for (const Arc& arc : graph[vertex]) next[arc.target] += walking * arc.weight / out[vertex];
    }
    double change = 0;
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
      next[vertex] += jumping * out[vertex] / total;
      change += std::abs(next[vertex] - rank[vertex]);
    }
    rank.swap(next);
    if (change < 1e-10) break;
  }
  return rank;
}

}  // namespace

FlowGraph UndirectedFlow(Graph undirected) {
  FlowGraph graph{.nodes = std::vector<Flow>(undirected.size()), .links = std::move(undirected)};
  const double total = TotalWeight(graph.links.arcs);
  if (total == 0) return graph;
  for (Arc& arc : graph.links.arcs) arc.weight = static_cast<float>(2 * (arc.weight / total));
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    const double flow = TotalWeight(graph.links[vertex]) / 2;
    graph.nodes[vertex] = {flow, flow, flow};
  }
  return graph;
}

FlowGraph DirectedFlow(const Graph& directed) {
  const double total = TotalWeight(directed.arcs);
  if (total == 0) return UndirectedFlow(directed);
  std::vector<double> out(directed.size());
  for (Vertex vertex = 0; vertex < directed.size(); ++vertex)
    out[vertex] = TotalWeight(directed[vertex]);
  const std::vector<double> rank = PageRank(directed, out, total);
  double on_links = 0;
  for (Vertex vertex = 0; vertex < directed.size(); ++vertex)
    on_links += out[vertex] > 0 ? rank[vertex] : 0;

  std::vector<Flow> nodes(directed.size());
  Graph flows;
  for (Vertex vertex = 0; vertex < directed.size(); ++vertex) {
    for (const Arc& arc : directed[vertex]) {
      const auto flow = static_cast<float>(rank[vertex] / on_links * arc.weight / out[vertex]);
      flows.arcs.push_back({arc.target, flow});
      nodes[vertex].exit += flow;
      nodes[arc.target].enter += flow;
      nodes[arc.target].visits += flow;
    }
    flows.EndVertex();
  }
  return {.nodes = std::move(nodes), .links = Symmetrize(flows, Mutual::kAddUp)};
}

FlowGraph Contract(const FlowGraph& graph, const Clustering& clustering) {
  const Graph members = clustering.Members();
  FlowGraph contracted{.nodes = std::vector<Flow>(clustering.count)};
  SparseSums links(clustering.count);
  for (uint32_t cluster = 0; cluster < clustering.count; ++cluster) {
    Flow& flow = contracted.nodes[cluster];
    for (const Arc& member : members[cluster]) {
      double inside = 0;
      for (const Arc& arc : graph.links[member.target]) {
        const uint32_t other = clustering.cluster_of[arc.target];
        if (other == cluster) {
          inside += arc.weight;
        } else {
          links.Add(other, arc.weight);
        }
      }
      flow = Merged(flow, graph.nodes[member.target], inside / 2);  // Seen from both of its ends.
    }
    links.MoveTo(contracted.links.arcs);
    contracted.links.EndVertex();
  }
  return contracted;
}

}  // namespace coterie
