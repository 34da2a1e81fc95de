#include "common/layout/tree_layout.h"

#include <algorithm>
#include <array>
#include <utility>

#include "tbb/parallel_for.h"

#include "common/base/sequences.h"

namespace coterie {
namespace {

// The nodes from the root down to a leaf.
class PathToLeaf {
 public:
  explicit PathToLeaf(const CommunityTree& tree) : tree_(tree) {}

  void MoveTo(Position position) {
    while (!steps_.empty() && !steps_.back().Contains(position)) steps_.pop_back();
    const auto shared = std::ssize(steps_);
    const Node top = steps_.empty() ? kNone : steps_.back().node;
    for (Node node = tree_.leaf(position); node != top; node = tree_.parent(node))
      steps_.push_back({node, tree_.range(node).begin, tree_.size(node)});
    std::reverse(steps_.begin() + shared, steps_.end());
  }

  // A binary search with no branch, so that those of several links overlap.
  Node LowestThatHolds(Position position) const {
    const Step* lowest = steps_.data();
    for (size_t left = steps_.size(); left > 1; left -= left / 2)
      lowest += lowest[left / 2].Contains(position) ? left / 2 : 0;
    return lowest->node;
  }

 private:
  struct Step {
    Node node = 0;
    Position begin = 0;
    uint32_t size = 0;

    bool Contains(Position position) const { return position - begin < size; }
  };

  const CommunityTree& tree_;
  std::vector<Step> steps_;
};

bool HasSummary(const CommunityTree& tree, Node node) {
  return tree.size(node) >= NodeSummaries::kMinSize;
}

// A node's sum is that of its terms: its children if they have sums, and else their leaves. A rank
// keeps the sums of the nodes that begin with it.
class NodeSummer {
 public:
  NodeSummer(const CommunityTree& tree, const DividedVectors& vectors)
      : tree_(tree),
        vectors_(vectors),
        dimensions_(vectors.own.dimensions),
        first_(FirstFrom(vectors.rows.begin())) {
    uint32_t count = 0;
    for (Node node = first_, end = FirstFrom(vectors.rows.end()); node < end; ++node)
      rows_.push_back(HasSummary(tree, node) ? count++ : kNone);
    sums_.Extend(count * dimensions_);
  }

  Array<float> Run() && {
    if (!HasSummary(tree_, CommunityTree::kRoot)) return {};
    std::vector<Node> terms;
    ListOwnTerms(CommunityTree::kRoot, terms);
    std::vector<float> values(terms.size() * dimensions_);
    tbb::parallel_for(size_t{0}, terms.size(), [&](size_t i) {
      Matrix leaf(1, vectors_.own.dimensions);
      SumSubtree(terms[i], leaf[0]);
      AddOwn(terms[i], leaf[0], std::span(values).subspan(i * dimensions_, dimensions_));
    });
    values = JoinValues(vectors_.rows.communicator(), std::move(values));
    std::span<const float> rest = values;
    Matrix all(1, vectors_.own.dimensions);
    AddFromTerms(CommunityTree::kRoot, rest, all[0]);
    return std::move(sums_).Freeze();
  }

 private:
  Node FirstFrom(Position position) const {
    return PartitionPoint(0, tree_.node_count(),
                          [&](Node node) { return tree_.range(node).begin < position; });
  }

  std::span<float> SumOf(Node node) {
    return sums_.span().subspan(rows_[node - first_] * dimensions_, dimensions_);
  }

  // Whether a node with a sum is too much for one thread, or has leaves with several ranks.
  bool IsShared(Node node) const {
    constexpr uint32_t kLeavesOfAJob = 1 << 15;
    const Range range = tree_.range(node);
    return range.size() > kLeavesOfAJob ||
           vectors_.rows.OwnerOf(range.begin) != vectors_.rows.OwnerOf(range.end - 1);
  }

  // The terms of the shared nodes that lie with this rank, from left to right.
  void ListOwnTerms(Node node, std::vector<Node>& terms) const {
    const Range range = tree_.range(node);
    if (!HasSummary(tree_, node)) {
      for (Position position = range.begin; position < range.end; ++position) {
        if (vectors_.rows.Owns(position)) terms.push_back(tree_.leaf(position));
      }
    } else if (IsShared(node)) {
      ListOwnTerms(CommunityTree::left(node), terms);
      ListOwnTerms(tree_.right(node), terms);
    } else if (vectors_.rows.Owns(range.begin)) {
      terms.push_back(node);
    }
  }

  // Adds what those terms give for `node`, and takes them from `values`.
  void AddFromTerms(Node node, std::span<const float>& values, std::span<float> sum) {
    if (!HasSummary(tree_, node) || !IsShared(node)) {
      for (uint32_t terms = HasSummary(tree_, node) ? 1 : tree_.size(node); terms > 0; --terms) {
        AddScaled(values.first(dimensions_), 1, sum);
        values = values.subspan(dimensions_);
      }
      return;
    }
    Matrix own(1, vectors_.own.dimensions);
    AddFromTerms(CommunityTree::left(node), values, own[0]);
    AddFromTerms(tree_.right(node), values, own[0]);
    if (vectors_.rows.Owns(tree_.range(node).begin)) std::ranges::copy(own[0], SumOf(node).begin());
    AddScaled(own[0], 1, sum);
  }

  // Children come later in preorder, so going backwards their sums are there.
  void SumSubtree(Node top, std::span<float> leaf) {
    for (Node node = tree_.subtree_end(top); node-- > top;) {
      if (!HasSummary(tree_, node)) continue;
      AddOwn(CommunityTree::left(node), leaf, SumOf(node));
      AddOwn(tree_.right(node), leaf, SumOf(node));
    }
  }

  // A vector becomes floats before it is added, so that it rounds as a term from another rank does.
  void AddOwn(Node node, std::span<float> leaf, std::span<float> sum) {
    if (HasSummary(tree_, node)) return AddScaled(SumOf(node), 1, sum);
    for (Position position = tree_.range(node).begin; position < tree_.range(node).end;
         ++position) {
      std::ranges::fill(leaf, 0);
      vectors_.own.Add(position - vectors_.rows.begin(), 1, leaf);
      AddScaled(leaf, 1, sum);
    }
  }

  const CommunityTree& tree_;
  const DividedVectors& vectors_;
  const size_t dimensions_;
  const Node first_;
  std::vector<uint32_t> rows_;  // Of `sums_`, by node from `first_` on.
  ScratchArray<float> sums_;
};

}  // namespace

ArrayPart CommonAncestors(const CommunityTree& tree, const DividedGraph& links,
                          const ArcArrays& arrays) {
  return arrays.ByArc<Node>([tree, links](Position begin, Position end, Node* ancestors) {
    PathToLeaf path(tree);
    for (Position position = begin; position < end; ++position) {
      path.MoveTo(position);
      for (const Arc link : links[position]) *ancestors++ = path.LowestThatHolds(link.target);
    }
  });
}

// Components join each other at the top of the tree, in nodes that no link spans.
std::vector<uint8_t> FindFragments(const CommunityTree& tree, const DividedGraph& links) {
  const auto last_neighbor = [&](Position position) {
    Position last = 0;
    for (const Arc link : links[position]) last = std::max(last, link.target);
    return last;
  };
  std::vector<Position> reach = ByVertex(links, last_neighbor, Communicator::kRoot);
  if (!links.communicator().is_root()) return {};
  for (Position position = 1; position < reach.size(); ++position)
    reach[position] = std::max(reach[position], reach[position - 1]);
  const auto is_one_piece = [&](Node node) {
    if (tree.is_leaf(node)) return true;
    const Position middle = tree.range(CommunityTree::left(node)).end;
    return reach[middle - 1] >= middle;
  };

  std::vector<uint32_t> largest(tree.node_count());
  for (Node node = tree.node_count(); node-- > 0;) {
    largest[node] = is_one_piece(node)
                        ? tree.size(node)
                        : std::max(largest[CommunityTree::left(node)], largest[tree.right(node)]);
  }
  std::vector<uint8_t> is_fragments(tree.node_count());
  for (Node node = 0; node < tree.node_count();) {
    const bool is_tiny = IsFragment(largest[node], largest[CommunityTree::kRoot]);
    const Node next = is_tiny || is_one_piece(node) ? tree.subtree_end(node) : node + 1;
    std::fill(is_fragments.begin() + node, is_fragments.begin() + next, is_tiny);
    node = next;
  }
  return is_fragments;
}

Array<float> SumVectorsOfNodes(const CommunityTree& tree, const DividedVectors& vectors) {
  return NodeSummer(tree, vectors).Run();
}

NodeSummaries FindPopularOfNodes(const CommunityTree& tree, const Popularity& popularity) {
  std::vector<uint32_t> rows(tree.node_count(), kNone);
  uint32_t count = 0;
  for (Node node = 0; node < tree.node_count(); ++node) {
    if (HasSummary(tree, node)) rows[node] = count++;
  }
  std::vector<NodeSummaries::Ranks> popular(count);
  // Children come later in preorder, so going backwards the index can already answer for them.
  TreeIndex index{{.tree = tree, .graph = {.popularity_ranks = popularity.ranks}}};
  index.summaries = {.rows = Borrow(rows), .popular = Borrow(popular)};
  for (Node node = tree.node_count(); node-- > 0;) {
    if (rows[node] != kNone)
      popular[rows[node]] =
          index.MostPopular(std::array{CommunityTree::left(node), tree.right(node)});
  }
  return {.rows = std::move(rows), .popular = std::move(popular)};
}

LinkedTree LinkTree(CommunityTree tree, const GraphLayout& graph) {
  LinkedTree linked{.tree = std::move(tree), .graph = graph.Whole()};
  linked.common_ancestors =
      ReadPart<Node>(CommonAncestors(linked.tree, graph.links, ArcArrays(graph.links)));
  linked.is_fragments = FindFragments(linked.tree, graph.links);
  return linked;
}

TreeIndex SummarizeTree(LinkedTree linked, QuantizedVectors vectors) {
  TreeIndex index{std::move(linked), std::move(vectors)};
  index.summaries = FindPopularOfNodes(index.tree, index.graph.popularity());
  index.summaries.sums =
      SumVectorsOfNodes(index.tree, {RowDivision(index.vectors.size()), index.vectors});
  return index;
}

}  // namespace coterie
