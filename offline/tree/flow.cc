#include "offline/tree/flow.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "common/containers/sparse_sums.h"
#include "offline/graph/make_rows.h"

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

FlowGraph WithoutLinksBetween(const FlowGraph& graph, const Clustering& clustering) {
  FlowGraph inner{.nodes = graph.nodes};
  const auto stays = [&](uint32_t node) {
    return [&, home = clustering.cluster_of[node]](const Arc& arc) {
      return clustering.cluster_of[arc.target] == home;
    };
  };
  std::vector<uint64_t>& offsets = inner.links.offsets;
  offsets.resize(graph.links.offsets.size());
  ForEachNode(graph, [&](uint32_t node) {
    offsets[node + 1] = std::ranges::count_if(graph.links[node], stays(node));
  });
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  inner.links.arcs.resize(offsets.back());
  ForEachNode(graph, [&](uint32_t node) {
    std::ranges::copy_if(graph.links[node], inner.links.arcs.data() + offsets[node], stays(node));
  });
  return inner;
}

FlowGraph Contract(const FlowGraph& graph, const Clustering& clustering,
                   Communicator& communicator) {
  constexpr size_t kParallelArcs = 100'000;  // Fewer are done before other threads would start.
  const Graph members = clustering.Members();
  std::vector<double> inside(clustering.count);
  const auto new_maker = [&]() -> RowMaker {
    return [&, links = SparseSums(clustering.count), mapped = std::vector<Arc>()](
               uint32_t cluster, std::vector<Arc>& arcs) mutable {
      for (const Arc& member : members[cluster]) {
        // In a loop of their own, the cache misses overlap.
        mapped.assign(graph.links[member.target].begin(), graph.links[member.target].end());
        for (Arc& arc : mapped) links.Prefetch(arc.target = clustering.cluster_of[arc.target]);
        for (const Arc& arc : mapped) links.Add(arc.target, arc.weight);
      }
      inside[cluster] = links[cluster] / 2;  // Seen from both of its ends.
      for (const uint32_t other : links.keys()) {
        if (other != cluster) arcs.push_back({other, static_cast<float>(links[other])});
      }
      links.Clear();
    };
  };
  FlowGraph contracted{.nodes = std::vector<Flow>(clustering.count)};
  if (graph.links.arcs.size() < kParallelArcs) {
    for (RowMaker make = new_maker(); contracted.size() < clustering.count;
         contracted.links.EndVertex())
      make(contracted.size(), contracted.links.arcs);
  } else {
    contracted.links =
        MakeRows(clustering.count, new_maker, communicator, Communicator::kAll, IgnoreProgress);
    // Each rank has summed its own clusters, and has zeros for the others.
    const auto shares =
        GatherValues(communicator, std::exchange(inside, std::vector<double>(inside.size())),
                     Communicator::kAll);
    for (const std::vector<double>& share : shares)
      std::ranges::transform(inside, share, inside.begin(), std::plus());
  }
  for (uint32_t cluster = 0; cluster < clustering.count; ++cluster)
    contracted.nodes[cluster] = Merged({}, {}, inside[cluster]);
  for (uint32_t node = 0; node < graph.size(); ++node) {
    Flow& flow = contracted.nodes[clustering.cluster_of[node]];
    flow = Merged(flow, graph.nodes[node], 0);
  }
  return contracted;
}

}  // namespace coterie
