#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "common/base/ids.h"

namespace coterie {

struct Edge {
  Vertex source = 0;
  Vertex target = 0;
  float weight = 1;
};

// An edge, as seen from its source.
struct Arc {
  Vertex target = 0;
  float weight = 1;

  bool operator==(const Arc&) const = default;
};

// Orders arcs by falling weight, and equal weights by target.
inline bool Heavier(const Arc& a, const Arc& b) {
  return a.weight != b.weight ? a.weight > b.weight : a.target < b.target;
}

// Leaves the `count` heaviest arcs, the heaviest first.
void KeepHeaviest(std::vector<Arc>& arcs, size_t count);

// A weighted, directed graph in compressed sparse rows. An undirected graph holds each edge both
// ways. Targets may be of another kind than sources, as when users point to items.
struct Graph {
  std::vector<uint64_t> offsets = {0};  // Where each vertex's arcs begin, and the last one's end.
  std::vector<Arc> arcs;

  uint32_t size() const { return static_cast<uint32_t>(offsets.size() - 1); }

  [[gnu::always_inline]] std::span<const Arc> operator[](Vertex vertex) const {
    return {arcs.data() + offsets[vertex], arcs.data() + offsets[vertex + 1]};
  }

  // Adds a vertex, whose arcs are those pushed since the last call.
  void EndVertex() { offsets.push_back(arcs.size()); }

  // Adds a vertex with these arcs.
  void AddVertex(std::span<const Arc> own) {
    arcs.insert(arcs.end(), own.begin(), own.end());
    EndVertex();
  }

  bool operator==(const Graph&) const = default;
};

// Appends one row's arcs.
using RowMaker = std::function<void(uint32_t row, std::vector<Arc>& arcs)>;

// The graph of `edges`. Repeated edges add up, and each vertex's arcs are sorted by target.
Graph MakeGraph(uint32_t vertices, std::span<const Edge> edges);

// Every arc reversed. `targets` is the number of vertices that the result has.
Graph Transpose(const Graph& graph, uint32_t targets);

// What a pair that is linked both ways weighs in an undirected graph.
enum class Mutual : uint8_t { kAddUp, kKeepHeavier };

// The undirected graph of `graph`, whose arcs must be sorted by target.
Graph Symmetrize(const Graph& graph, Mutual mutual);

// Each vertex's `count` heaviest arcs, the heaviest first.
Graph Heaviest(const Graph& graph, size_t count = kNone);

double TotalWeight(std::span<const Arc> arcs);

// The weight of `target` in a row that is in ascending order, or 0.
float WeightIn(std::span<const Arc> row, uint32_t target);

// Whether the offsets fit the arcs, every target is below `targets`, and every weight is finite
// and not negative.
bool IsWellFormed(const Graph& graph, size_t targets);

}  // namespace coterie
