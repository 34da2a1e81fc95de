#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "common/index/ordered_graph.h"

namespace coterie {

// A node of a CommunityTree, numbered in preorder: the root is 0, and a subtree is a run of ids.
using Node = uint32_t;

// A binary tree with one leaf for each vertex of a graph. Every node is a range of positions, so
// nothing depends on how deep the tree is. Immutable.
struct CommunityTree {
  static constexpr Node kRoot = 0;

  // `sizes` gives each node's number of leaves, and `leaves` the vertex at each position. Fails
  // with DATA_LOSS if they do not describe a tree.
  static absl::StatusOr<CommunityTree> Create(std::span<const uint32_t> sizes,
                                              std::vector<Vertex> leaves);

  uint32_t node_count() const { return static_cast<uint32_t>(ranges.size()); }
  uint32_t leaf_count() const { return order.size(); }

  Range range(Node node) const { return ranges[node]; }
  uint32_t size(Node node) const { return ranges[node].size(); }
  bool is_leaf(Node node) const { return size(node) == 1; }
  Node parent(Node node) const { return parents[node]; }  // kNone at the root.
  static Node left(Node node) { return node + 1; }
  Node right(Node node) const { return subtree_end(left(node)); }

  // The first node after `node` that is not under it.
  Node subtree_end(Node node) const { return node + (2 * size(node)) - 1; }
  bool Contains(Node ancestor, Node node) const {
    return ancestor <= node && node < subtree_end(ancestor);
  }

  std::span<const Vertex> leaves() const { return order.vertices; }
  Vertex vertex(Position position) const { return order.vertices[position]; }
  Position position(Vertex vertex) const { return order.positions[vertex]; }
  Node leaf(Position position) const { return leaf_nodes[position]; }

  // Of those under `top`, which must hold `positions` itself.
  Node LowestThatHolds(Range positions, Node top = kRoot) const;

  // The path from the root: '0' for each step left, and '1' for each step right.
  std::string Code(Node node) const;

  // The length of the longest code.
  uint32_t Depth() const;

  VertexOrder order;
  Array<Range> ranges;
  Array<Node> parents;
  Array<Node> leaf_nodes;  // By position.
};

}  // namespace coterie
