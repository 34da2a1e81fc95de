#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "common/index/community_tree.h"
#include "common/index/labels.h"
#include "common/index/ordered_graph.h"
#include "common/vectors/quantized_vectors.h"

namespace coterie {

// Whether a connected component of `size` vertices is tiny beside the graph's largest.
inline bool IsFragment(uint32_t size, uint32_t largest) {
  constexpr uint64_t kFragmentRatio = 20;
  return kFragmentRatio * size <= largest;
}

// A community tree, with its graph. Immutable.
struct LinkedTree {
  CommunityTree tree;
  OrderedGraph graph;
  // By node, 1 if it holds only fragments.
  Array<uint8_t> is_fragments;
};

// What is stored about each large node of a tree, so that no query reads all of its vertices.
struct NodeSummaries {
  static constexpr uint32_t kPopular = 5;
  // Smaller nodes are most of the tree, and their vertices are quick to read, as they are adjacent.
  static constexpr uint32_t kMinSize = 16;

  // Popularity ranks in ascending order, filled up with kNone.
  using Ranks = std::array<uint32_t, kPopular>;

  Array<uint32_t> rows;  // By node; kNone for a small one.
  Array<float> sums;     // By row, the sum of the vectors under the node.
  Array<Ranks> popular;  // By row.
};

// All that a personalized query reads of one graph. Immutable.
struct TreeIndex : LinkedTree {
  QuantizedVectors vectors;  // By position.
  NodeSummaries summaries;
  std::optional<TreeLabels> labels;

  // sum += scale * (the sum of the vectors under `node`). A sum points the same way as a mean, and
  // sums can be added and taken from each other.
  void AddNode(Node node, float scale, std::span<float> sum) const;

  // The most popular vertices under any of `nodes`, which must not overlap.
  NodeSummaries::Ranks MostPopular(std::span<const Node> nodes) const;
};

}  // namespace coterie
