#include "server/query/personalized/modularity_cut.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>

#include "common/containers/bits.h"
#include "server/query/personalized/leaf_volumes.h"

namespace coterie {
namespace {

// Modularity is counted as a gain over leaving every vertex alone. A subtree with no edge inside it
// can gain nothing, so only the ancestors of ranked vertices need a look.
struct NodeSums {
  float inside = 0;  // The weight of edges with both ends under the node.
  float below = 0;   // The best gain of the two children, cut as they like.
  bool stays_whole = false;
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

  bool contains(Node node) const { return ((marks_[node / 64] >> (node % 64)) & 1) != 0; }
  const NodeSums& operator[](Node node) const { return sums_[node]; }

  // Children before parents. `visit` may touch nodes that are yet to come.
  template <typename Visit>
  [[gnu::always_inline]] void ForEachUpward(Visit visit) {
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
void Reweight(const LinkedTree& linked, std::span<const Share> ranks, TouchedNodes& nodes,
              LeafVolumes& volumes) {
  double total = 0;
  for (const Share& rank : ranks) total += rank.weight;
  for (const Share& rank : ranks) {
    const auto weight = static_cast<float>(rank.weight / total);
    const std::span<const Arc> links = linked.graph.links[rank.position];
    const Node* ancestor =
        linked.common_ancestors.data() + linked.graph.links.offsets[rank.position];
    volumes.Add(rank.position, links.empty() ? weight : weight / 2);
    if (links.empty()) nodes.Touch(linked.tree.leaf(rank.position)).inside += weight;
    for (const Arc& link : links) {
      volumes.Add(link.target, weight * link.weight / 2);
      nodes.Touch(*ancestor++).inside += weight * link.weight;
    }
  }
  volumes.Seal();
}

COTERIE_COUNTS_BITS void ChooseWholes(const CommunityTree& tree, const LeafVolumes& volumes,
                                      double resolution, TouchedNodes& nodes) {
  nodes.ForEachUpward([&](Node node, NodeSums& sums) {
    const LeafVolumes::Sums under = volumes.Over(tree.range(node));
    const auto whole = static_cast<float>(
        sums.inside - (resolution * ((under.volume * under.volume) - under.squares)));
    // A tie splits, which sheds a child that has no weight.
    sums.stays_whole = tree.is_leaf(node) || whole > sums.below;
    if (node == CommunityTree::kRoot) return;
    NodeSums& parent = nodes.Touch(tree.parent(node));
    parent.inside += sums.inside;
    parent.below += sums.stays_whole ? whole : sums.below;
  });
}

// A large node wins over a small one for the last few edges that leak from it, and would bury it.
Node CoreOf(const CommunityTree& tree, const LeafVolumes& volumes, Node node, double volume) {
  constexpr double kCoreShare = 0.9;
  constexpr uint64_t kCoreShrink = 4;
  Node core = node;
  for (double held = volume; !tree.is_leaf(core);) {
    const double left = volumes.Over(tree.range(CommunityTree::left(core))).volume;
    const bool goes_left = 2 * left >= held;
    held = goes_left ? left : held - left;
    if (held < kCoreShare * volume) break;
    core = goes_left ? CommunityTree::left(core) : tree.right(core);
  }
  return tree.size(core) * kCoreShrink <= tree.size(node) ? core : node;
}

}  // namespace

std::vector<CutNode> ModularityCut(const LinkedTree& linked, std::span<const Share> ranks,
                                   double resolution, double min_volume) {
  const CommunityTree& tree = linked.tree;
  thread_local TouchedNodes own_nodes;
  thread_local LeafVolumes own_volumes;
  TouchedNodes& nodes = own_nodes;
  LeafVolumes& volumes = own_volumes;
  nodes.Reset(tree.node_count());
  volumes.Reset(tree.leaf_count());
  Reweight(linked, ranks, nodes, volumes);
  ChooseWholes(tree, volumes, resolution, nodes);

  std::vector<CutNode> cut;
  const auto counts = [&](double volume) { return volume > 0 && volume >= min_volume; };
  for (Node node = 0; node < tree.node_count();) {
    const double volume = volumes.Over(tree.range(node)).volume;
    if (counts(volume) && nodes[node].stays_whole) {
      cut.push_back({node, volume, CoreOf(tree, volumes, node, volume)});
    } else if (counts(volume) && nodes.contains(node)) {
      node = CommunityTree::left(node);
      continue;
    } else if (counts(volume)) {
      volumes.ForEach(tree.range(node), [&](Position position, float own) {
        if (counts(own)) cut.push_back({tree.leaf(position), own});
      });
    }
    node = tree.subtree_end(node);
  }
  return cut;
}

}  // namespace coterie
