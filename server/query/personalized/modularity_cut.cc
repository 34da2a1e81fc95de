#include "server/query/personalized/modularity_cut.h"

#include <algorithm>

#include "common/base/sequences.h"
#include "server/query/personalized/prefix_sums.h"
#include "server/query/personalized/settings.h"
#include "server/query/prefetch.h"

namespace coterie {
namespace {

using Slice = PrefixSums::Slice;

struct ReweightedGraph {
  PrefixSums volumes;  // By position.
  PrefixSums edges;    // By the lowest node that holds both ends.
};

// An edge's weight is a sum of one term for each end, so each vertex adds its own terms.
ReweightedGraph Reweight(const LinkedTree& linked, std::span<const Share> ranks,
                         Workspace& workspace) {
  const auto links_of = [&](Position position) {
    return Prefix(linked.graph.links[position], workspace.budget().links_of_a_vertex);
  };
  double total = 0;
  size_t room = 0;
  for (const Share& rank : ranks) {
    total += rank.weight;
    room += 1 + links_of(rank.position).size();
    Prefetch(linked.common_ancestors.subspan(linked.graph.links.offsets[rank.position],
                                             links_of(rank.position).size()));
  }
  const std::span<Arc> volumes = workspace.Allocate<Arc>(room);
  const std::span<Arc> edges = workspace.Allocate<Arc>(room);
  auto volume = volumes.begin();
  auto edge = edges.begin();
  for (const Share& rank : ranks) {
    const auto weight = static_cast<float>(rank.weight / total);
    const std::span<const Arc> links = links_of(rank.position);
    *volume++ = {rank.position, links.empty() ? weight : weight / 2};
    if (links.empty()) *edge++ = {linked.tree.leaf(rank.position), weight};
    const Node* ancestor =
        linked.common_ancestors.data() + linked.graph.links.offsets[rank.position];
    for (const Arc& link : links) {
      *volume++ = {link.target, weight * link.weight / 2};
      *edge++ = {*ancestor++, weight * link.weight};
    }
  }
  return {PrefixSums(volumes, linked.tree.leaf_count(), workspace),
          PrefixSums({edges.begin(), edge}, linked.tree.node_count(), workspace)};
}

// Modularity is counted as a gain over leaving every vertex alone, so a subtree with no edge inside
// it gains nothing, and needs no look.
class CutSearch {
 public:
  CutSearch(const CommunityTree& tree, const ReweightedGraph& graph, const CutOptions& options)
      : tree_(tree), volumes_(graph.volumes), edges_(graph.edges), options_(options) {}

  std::vector<CutNode> Run() {
    Descend();
    ChooseWholes();
    std::vector<CutNode> cut;
    for (Subtree& subtree : subtrees_) {
      if (subtree.parent != kNone && subtrees_[subtree.parent].stays_whole) {
        subtree.stays_whole = true;
      } else if (const double volume = volumes_.Sum(subtree.vertices); Counts(volume)) {
        if (subtree.stays_whole) cut.push_back({subtree.node, volume, CoreOf(subtree)});
        if (!subtree.stays_whole && !HasEdges(subtree)) AddSingly(subtree.vertices, cut);
      }
    }
    std::ranges::sort(cut, {}, &CutNode::node);
    return cut;
  }

 private:
  struct Subtree {
    Node node = 0;
    uint32_t parent = kNone;  // Among `subtrees_`.
    Slice vertices;
    Slice edges;
    double below = 0;  // The best gain of the two children, cut as they like.
    bool stays_whole = false;
  };

  bool Counts(double volume) const { return volume > 0 && volume >= options_.min_volume; }
  static bool HasEdges(const Subtree& subtree) { return subtree.edges.begin < subtree.edges.end; }

  // Breadth first, so that the cache misses of one level overlap.
  void Descend() {
    subtrees_.reserve(2 * size_t{edges_.all().end});
    subtrees_.push_back({CommunityTree::kRoot, kNone, volumes_.all(), edges_.all()});
    for (uint32_t i = 0; i < subtrees_.size(); ++i) {
      const Subtree own = subtrees_[i];
      if (!HasEdges(own) || !Counts(volumes_.Sum(own.vertices)) || tree_.is_leaf(own.node))
        continue;
      const Node left = CommunityTree::left(own.node);
      const Node right = tree_.right(own.node);
      __builtin_prefetch(&tree_.ranges[right]);
      const uint32_t vertex = volumes_.LowerBound(own.vertices, tree_.range(left).end);
      const uint32_t first_edge =
          own.edges.begin + (edges_.key(own.edges.begin) == own.node ? 1 : 0);
      const uint32_t edge = edges_.LowerBound({first_edge, own.edges.end}, right);
      subtrees_.push_back({left, i, {own.vertices.begin, vertex}, {first_edge, edge}});
      subtrees_.push_back({right, i, {vertex, own.vertices.end}, {edge, own.edges.end}});
    }
  }

  void ChooseWholes() {
    for (size_t i = subtrees_.size(); i-- > 0;) {
      Subtree& subtree = subtrees_[i];
      if (!HasEdges(subtree)) continue;
      const double volume = volumes_.Sum(subtree.vertices);
      const double expected = (volume * volume) - volumes_.SumOfSquares(subtree.vertices);
      const double whole = edges_.Sum(subtree.edges) - (options_.resolution * expected);
      // A tie splits, which sheds a child that has no weight.
      constexpr double kRounding = 1e-12;
      const uint32_t size = tree_.size(subtree.node);
      subtree.stays_whole =
          size == 1 || (whole > subtree.below + kRounding && size <= options_.max_size);
      if (subtree.parent != kNone)
        subtrees_[subtree.parent].below += subtree.stays_whole ? whole : subtree.below;
    }
  }

  void AddSingly(Slice vertices, std::vector<CutNode>& cut) const {
    for (uint32_t entry = vertices.begin; entry < vertices.end; ++entry) {
      if (const double volume = volumes_.Sum({entry, entry + 1}); Counts(volume))
        cut.push_back({tree_.leaf(volumes_.key(entry)), volume});
    }
  }

  // A large node wins over a small one for the last few edges that leak from it, and would bury it.
  Node CoreOf(const Subtree& subtree) const {
    const double least = MapSettings::kCoreShare * volumes_.Sum(subtree.vertices);
    Node core = subtree.node;
    for (Slice held = subtree.vertices; !tree_.is_leaf(core);) {
      const uint32_t middle = volumes_.LowerBound(held, tree_.range(CommunityTree::left(core)).end);
      const bool goes_left = 2 * volumes_.Sum({held.begin, middle}) >= volumes_.Sum(held);
      if (goes_left) {
        held.end = middle;
      } else {
        held.begin = middle;
      }
      if (volumes_.Sum(held) < least) break;
      core = goes_left ? CommunityTree::left(core) : tree_.right(core);
    }
    return tree_.size(core) * MapSettings::kCoreShrink <= tree_.size(subtree.node) ? core
                                                                                   : subtree.node;
  }

  const CommunityTree& tree_;
  const PrefixSums& volumes_;
  const PrefixSums& edges_;
  CutOptions options_;
  std::vector<Subtree> subtrees_;  // Each after its parent.
};

}  // namespace

std::vector<CutNode> ModularityCut(const LinkedTree& linked, std::span<const Share> ranks,
                                   const CutOptions& options, Workspace& workspace) {
  const ReweightedGraph graph = Reweight(linked, ranks, workspace);
  return CutSearch(linked.tree, graph, options).Run();
}

}  // namespace coterie
