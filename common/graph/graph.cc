#include "common/graph/graph.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/base/sequences.h"

namespace coterie {
namespace {

// A counting sort by source. `for_each_edge(visit)` runs twice, and must give the same edges.
template <typename ForEachEdge>
Graph GroupBySource(uint32_t vertices, ForEachEdge for_each_edge) {
  Graph graph;
  // A vertex's count is kept two places on. One place on is then where its next arc goes, which at
  // the end is where the next vertex begins.
  graph.offsets.assign(size_t{vertices} + 2, 0);
  for_each_edge([&](const Edge& edge) { ++graph.offsets[edge.source + size_t{2}]; });
  std::partial_sum(graph.offsets.begin(), graph.offsets.end(), graph.offsets.begin());
  graph.arcs.resize(graph.offsets.back());
  for_each_edge([&](const Edge& edge) {
    graph.arcs[graph.offsets[edge.source + size_t{1}]++] = {edge.target, edge.weight};
  });
  graph.offsets.pop_back();
  return graph;
}

}  // namespace

Graph MakeGraph(uint32_t vertices, std::span<const Edge> edges) {
  Graph graph = GroupBySource(vertices, [&](auto visit) { std::ranges::for_each(edges, visit); });
  uint64_t kept = 0;
  for (Vertex vertex = 0; vertex < vertices; ++vertex) {
    const std::span arcs(graph.arcs.data() + graph.offsets[vertex], graph[vertex].size());
    std::ranges::sort(arcs, {}, &Arc::target);
    graph.offsets[vertex] = kept;
    for (size_t i = 0; i < arcs.size();) {
      const Vertex target = arcs[i].target;
      double weight = 0;
      for (; i < arcs.size() && arcs[i].target == target; ++i) weight += arcs[i].weight;
      graph.arcs[kept++] = {target, static_cast<float>(weight)};
    }
  }
  graph.offsets.back() = kept;
  graph.arcs.resize(kept);
  return graph;
}

Graph Transpose(const Graph& graph, uint32_t targets) {
  return GroupBySource(targets, [&](auto visit) {
    for (Vertex source = 0; source < graph.size(); ++source) {
      for (const Arc& arc : graph[source]) visit(Edge{arc.target, source, arc.weight});
    }
  });
}

Graph Heaviest(const Graph& graph, size_t count) {
  Graph sorted;
  std::vector<Arc> arcs;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    arcs.assign(graph[vertex].begin(), graph[vertex].end());
    KeepFirst(arcs, count, Heavier);
    sorted.AddVertex(arcs);
  }
  return sorted;
}

void KeepHeaviest(std::vector<Arc>& arcs, size_t count) {
  KeepFirst(arcs, count, [](const Arc& a, const Arc& b) { return Heavier(a, b); });
}

float WeightIn(std::span<const Arc> row, uint32_t target) {
  const auto found = std::ranges::lower_bound(row, target, {}, &Arc::target);
  return found != row.end() && found->target == target ? found->weight : 0;
}

double TotalWeight(std::span<const Arc> arcs) {
  double total = 0;
  for (const Arc& arc : arcs) total += arc.weight;
  return total;
}

bool IsWellFormed(const Graph& graph, size_t targets) {
  return !graph.offsets.empty() && graph.offsets.front() == 0 &&
         graph.offsets.back() == graph.arcs.size() && std::ranges::is_sorted(graph.offsets) &&
         std::ranges::all_of(graph.arcs, [&](const Arc& arc) {
           return arc.target < targets && std::isfinite(arc.weight) && arc.weight >= 0;
         });
}

}  // namespace coterie
