
#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "tbb/parallel_for.h"
#include "tbb/task_arena.h"

#include "common/graph/graph.h"

namespace coterie {
namespace {

// Calls `visit(begin, end)` for equal shares of the vertices, on several threads if that pays.
template <typename Visit>
void ForEachShare(const Graph& graph, Visit visit) {
  constexpr size_t kParallelArcs = 500'000;  // Far more than any query makes.
  constexpr int kMaxShares = 8;              // Each reads all the arcs.
  if (graph.arcs.size() < kParallelArcs) return visit(0, graph.size());
  const uint64_t shares = std::min(kMaxShares, tbb::this_task_arena::max_concurrency());
  tbb::parallel_for(uint64_t{0}, shares, [&](uint64_t share) {
    visit(static_cast<Vertex>(graph.size() * share / shares),
          static_cast<Vertex>(graph.size() * (share + 1) / shares));
  });
}

// Calls `visit(source, arc)` for each arc. Those into one vertex come on one thread, in order.
template <typename Visit>
void ForEachArcByTarget(const Graph& graph, Visit visit) {
  ForEachShare(graph, [&](Vertex begin, Vertex end) {
    for (Vertex source = 0; source < graph.size(); ++source) {
      for (const Arc& arc : graph[source]) {
        if (arc.target >= end) break;
        if (arc.target >= begin) visit(source, arc);
      }
    }
  });
}

// Merges `out` into a row whose end holds the arcs that come in, and returns its new size.
size_t MergeInto(std::span<Arc> row, std::span<const Arc> out, Mutual mutual) {
  size_t size = 0;
  size_t in = out.size();
  for (Arc arc : out) {
    while (in < row.size() && row[in].target < arc.target) row[size++] = row[in++];
    if (in < row.size() && row[in].target == arc.target) {
      const float other = row[in++].weight;
      arc.weight = mutual == Mutual::kAddUp ? arc.weight + other : std::max(arc.weight, other);
    }
    row[size++] = arc;
  }
  while (in < row.size()) row[size++] = row[in++];
  return size;
}

}  // namespace

Graph Symmetrize(const Graph& graph, Mutual mutual) {
  // Each row first has room for its own arcs, and after that those that come in.
  Graph both{.offsets = std::vector<uint64_t>(graph.offsets.size())};
  ForEachArcByTarget(graph,
                     [&](Vertex /*source*/, const Arc& arc) { ++both.offsets[arc.target + 1]; });
  std::partial_sum(both.offsets.begin(), both.offsets.end(), both.offsets.begin());
  std::vector<uint64_t> ends(graph.size());
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex)
    ends[vertex] = both.offsets[vertex] + graph.offsets[vertex + 1];
  std::ranges::transform(both.offsets, graph.offsets, both.offsets.begin(), std::plus());

  both.arcs.resize(both.offsets.back());
  ForEachArcByTarget(graph, [&](Vertex source, const Arc& arc) {
    both.arcs[ends[arc.target]++] = {source, arc.weight};
  });
  ForEachShare(graph, [&](Vertex begin, Vertex end) {
    for (Vertex vertex = begin; vertex < end; ++vertex) {
      const std::span row(both.arcs.data() + both.offsets[vertex], both[vertex].size());
      ends[vertex] = both.offsets[vertex] + MergeInto(row, graph[vertex], mutual);
    }
  });

  // Mutual pairs have left gaps.
  Arc* const arcs = both.arcs.data();
  uint64_t kept = 0;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    const uint64_t begin = std::exchange(both.offsets[vertex], kept);
    if (begin != kept) std::copy(arcs + begin, arcs + ends[vertex], arcs + kept);
    kept += ends[vertex] - begin;
  }
  both.offsets.back() = kept;
  both.arcs.resize(kept);
  return both;
}

}  // namespace coterie
