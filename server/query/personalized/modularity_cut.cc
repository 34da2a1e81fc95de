#include "server/query/personalized/modularity_cut.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>

namespace coterie {
namespace {

struct NodeSums {
  float inside = 0;  // The weight of edges with both ends under the node.
  float volume = 0;  // The weight of edges, by half for each end under the node.
  float below = 0;   // The best modularity of the two children, cut as they like.
  bool splits = false;
};

// Sums for the nodes that a request touches. Kept from one request to the next.
class TouchedNodes {
 public:
  void Reset(uint32_t nodes) {
    for (size_t word = 0; word < marks_.size(); ++word) {
      for (uint64_t& bits = marks_[word]; bits != 0; bits &= bits - 1)
        sums_[(word * 64) + std::countr_zero(bits)] = {};
    }
    if (sums_.size() >= nodes) return;
    sums_.resize(nodes);
    marks_.resize((nodes / 64) + 1);
  }

  NodeSums& Touch(Node node) {
    marks_[node / 64] |= uint64_t{1} << (node % 64);
    return sums_[node];
  }

  const NodeSums& operator[](Node node) const { return sums_[node]; }

  // Children before parents. `visit` may touch nodes that are yet to come.
  template <typename Visit>
  void ForEachUpward(Visit visit) {
    for (size_t word = marks_.size(); word-- > 0;) {
      for (uint64_t ahead = ~uint64_t{0}; (marks_[word] & ahead) != 0;) {
        const int bit = 63 - std::countl_zero(marks_[word] & ahead);
        ahead = (uint64_t{1} << bit) - 1;
        const auto node = static_cast<Node>((word * 64) + bit);
        visit(node, sums_[node]);
      }
    }
  }

 private:
  std::vector<NodeSums> sums_;
  std::vector<uint64_t> marks_;
};

// An edge's weight is a sum of one term for each end, so each vertex adds its own terms.
void Reweight(const CommunityTree& tree, const TreeGraph& graph, std::span<const Share> ranks,
              TouchedNodes& nodes) {
  double total = 0;
  for (const Share& rank : ranks) total += rank.weight;
  for (const Share& rank : ranks) {
    const auto weight = static_cast<float>(rank.weight / total);
    NodeSums& own = nodes.Touch(tree.leaf(rank.position));
    own.volume += weight / 2;
    if (graph[rank.position].empty()) {
      own.volume += weight / 2;
      own.inside += weight;
    }
    for (const TreeGraph::Link& link : graph[rank.position]) {
      nodes.Touch(tree.leaf(link.target)).volume += weight * link.share / 2;
      nodes.Touch(link.meeting).inside += weight * link.share;
    }
  }
}

}  // namespace

std::vector<CutNode> ModularityCut(const CommunityTree& tree, const TreeGraph& graph,
                                   std::span<const Share> ranks, double resolution) {
  thread_local TouchedNodes nodes;
  nodes.Reset(tree.node_count());
  Reweight(tree, graph, ranks, nodes);

  const auto gamma = static_cast<float>(resolution);
  nodes.ForEachUpward([&](Node node, NodeSums& sums) {
    const float whole = sums.inside - (gamma * sums.volume * sums.volume);
    // A tie splits, which sheds a child that has no weight.
    sums.splits = !tree.is_leaf(node) && sums.below >= whole;
    if (node == CommunityTree::kRoot) return;
    NodeSums& parent = nodes.Touch(tree.parent(node));
    parent.inside += sums.inside;
    parent.volume += sums.volume;
    parent.below += sums.splits ? sums.below : whole;
  });

  std::vector<CutNode> cut;
  for (Node node = 0; node < tree.node_count();) {
    if (nodes[node].splits) {
      node = CommunityTree::left(node);
      continue;
    }
    if (nodes[node].volume > 0) cut.push_back({node, nodes[node].volume});
    node = tree.subtree_end(node);
  }
  return cut;
}

}  // namespace coterie
