#include "common/layout/tree_layout.h"

#include <algorithm>
#include <array>
#include <utility>

#include "common/base/sequences.h"

namespace coterie {
namespace {

bool HasSummary(const CommunityTree& tree, Node node) {
  return tree.size(node) >= NodeSummaries::kMinSize;
}

}  // namespace

LabelCarriers LayOutCarriers(const TreeLabels& labels, std::span<const float> weights) {
  const auto weight_at = [&](Position position) { return weights.empty() ? 1 : weights[position]; };
  const Graph by_label = Transpose(ToGraph(labels.by_vertex), labels.names.size());
  std::vector<Position> positions;
  std::vector<double> before_entry = {0};
  for (const Arc& carrier : by_label.arcs) {
    positions.push_back(carrier.target);
    before_entry.push_back(before_entry.back() + weight_at(carrier.target));
  }
  std::vector<double> before_position = {0};
  for (Position position = 0; position < labels.by_vertex.size(); ++position)
    before_position.push_back(before_position.back() + weight_at(position));
  return {{std::vector(by_label.offsets), std::move(positions)},
          std::move(before_entry),
          std::move(before_position)};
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

// A rank keeps the sums of the nodes that begin with it. Each is that of the node's two children,
// so it rounds alike on any number of ranks.
Array<float> SumVectorsOfNodes(const CommunityTree& tree, const DividedVectors& vectors) {
  const RowDivision& rows = vectors.rows;
  const size_t dimensions = vectors.own.dimensions;
  const auto is_kept = [&](Node node) {
    return HasSummary(tree, node) && rows.Owns(tree.range(node).begin);
  };
  const auto spans_ranks = [&](Node node) {
    return rows.OwnerOf(tree.range(node).begin) != rows.OwnerOf(tree.range(node).end - 1);
  };
  size_t row = 0;
  for (Node node = 0; node < tree.node_count(); ++node) row += is_kept(node) ? 1 : 0;
  ScratchArray<float> sums;
  sums.Extend(row * dimensions);

  // Children come later in preorder, so going backwards their sums are the top two of a stack.
  std::vector<float> stack;
  const auto top = [&](size_t depth) {
    return std::span(stack).last(depth * dimensions).first(dimensions);
  };
  for (Node node = tree.node_count(); node-- > 0;) {
    if (tree.is_leaf(node)) {
      stack.resize(stack.size() + dimensions);
      const Position position = tree.range(node).begin;
      if (rows.Owns(position)) vectors.own.Add(position - rows.begin(), 1, top(1));
    } else {
      // A child that lies with one rank has zeros on all others.
      if (spans_ranks(node) && !spans_ranks(CommunityTree::left(node)))
        rows.communicator().Sum(top(1));
      if (spans_ranks(node) && !spans_ranks(tree.right(node))) rows.communicator().Sum(top(2));
      AddScaled(top(1), 1, top(2));
      stack.resize(stack.size() - dimensions);
    }
    if (is_kept(node)) std::ranges::copy(top(1), &sums.span()[--row * dimensions]);
  }
  return std::move(sums).Freeze();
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
