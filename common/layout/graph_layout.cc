#include "common/layout/graph_layout.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <limits>
#include <tuple>

#include "tbb/blocked_range.h"
#include "tbb/parallel_for.h"
#include "tbb/parallel_sort.h"

#include "common/base/sequences.h"
#include "common/layout/transition_row.h"

namespace coterie {
namespace {

using Block = tbb::blocked_range<uint32_t>;

std::vector<Position> ByPopularity(const OrderedGraph& graph, std::span<const double> popularity) {
  std::vector<std::tuple<double, int64_t, Vertex>> keys(graph.size());
  for (Position position = 0; position < graph.size(); ++position) {
    const Vertex vertex = graph.order.vertices[position];
    keys[position] = {-popularity[vertex], -std::ssize(graph.links[position]), vertex};
  }
  tbb::parallel_sort(keys);
  std::vector<Position> positions(keys.size());
  for (size_t rank = 0; rank < keys.size(); ++rank)
    positions[rank] = graph.order.positions[std::get<2>(keys[rank])];
  return positions;
}

std::vector<Node> CommonAncestors(const CommunityTree& tree, const OrderedGraph& graph) {
  std::vector<Node> ancestors(graph.links.entries.size());
  tbb::parallel_for(Block(0, graph.size()), [&](const Block& block) {
    std::vector<Node> path;  // From the root down to the leaf in hand.
    for (Position position = block.begin(); position < block.end(); ++position) {
      while (!path.empty() && !tree.range(path.back()).Contains(position)) path.pop_back();
      const auto shared = std::ssize(path);
      const Node top = path.empty() ? kNone : path.back();
      for (Node node = tree.leaf(position); node != top; node = tree.parent(node))
        path.push_back(node);
      std::reverse(path.begin() + shared, path.end());

      uint64_t entry = graph.links.offsets[position];
      for (const Arc& link : graph.links[position]) {
        const auto below = std::ranges::partition_point(
            path, [&](Node ancestor) { return tree.range(ancestor).Contains(link.target); });
        ancestors[entry++] = *(below - 1);
      }
    }
  });
  return ancestors;
}

// Components join each other at the top of the tree, in nodes that no link spans.
std::vector<uint8_t> FindFragments(const CommunityTree& tree, std::span<const Node> ancestors) {
  std::vector<bool> is_linked(tree.node_count());
  for (const Node node : ancestors) is_linked[node] = true;
  std::vector<uint32_t> largest(tree.node_count());
  for (Node node = tree.node_count(); node-- > 0;) {
    largest[node] = is_linked[node] || tree.is_leaf(node)
                        ? tree.size(node)
                        : std::max(largest[CommunityTree::left(node)], largest[tree.right(node)]);
  }
  std::vector<uint8_t> is_fragments(tree.node_count());
  for (Node node = 0; node < tree.node_count();) {
    const bool is_tiny = IsFragment(largest[node], largest[CommunityTree::kRoot]);
    const Node next = is_tiny || is_linked[node] ? tree.subtree_end(node) : node + 1;
    std::fill(is_fragments.begin() + node, is_fragments.begin() + next, is_tiny);
    node = next;
  }
  return is_fragments;
}

}  // namespace

VertexOrder NaturalOrder(uint32_t vertices) {
  const Array<uint32_t> same = Iota(vertices);
  return {same, same};
}

Popularity RankByPopularity(const OrderedGraph& graph, std::span<const double> popularity) {
  std::vector<Position> by_rank = ByPopularity(graph, popularity);
  return {Inverse(by_rank), std::move(by_rank)};
}

OrderedGraph LayOutGraph(const Graph& undirected, std::span<const double> popularity,
                         VertexOrder order) {
  Graph links;
  std::vector<float> degrees;
  std::vector<float> column_weights;
  for (const Vertex vertex : order.vertices) {
    links.offsets.push_back(links.offsets.back() + undirected[vertex].size());
    degrees.push_back(
        static_cast<float>(std::min<double>(TotalWeight(undirected[vertex]), FLT_MAX)));
    column_weights.push_back(degrees.back() > 0 ? ColumnWeight(degrees.back()) : 0);
  }
  links.arcs.resize(links.offsets.back());
  tbb::parallel_for(0U, order.size(), [&](Position position) {
    const std::span<const Arc> given = undirected[order.vertices[position]];
    const std::span row(links.arcs.data() + links.offsets[position], given.size());
    std::ranges::transform(given, row.begin(), [&](const Arc& arc) {
      return Arc{order.positions[arc.target], arc.weight};
    });
    MakeTransitionRow(row, /*in_order=*/0, [&](Position other) { return column_weights[other]; });
  });

  OrderedGraph graph{
      .order = std::move(order), .links = std::move(links), .degrees = std::move(degrees)};
  graph.by_popularity = ByPopularity(graph, popularity);
  graph.popularity_ranks = Inverse(graph.by_popularity);
  return graph;
}

LinkedTree LinkTree(CommunityTree tree, OrderedGraph graph) {
  LinkedTree linked{.tree = std::move(tree), .graph = std::move(graph)};
  linked.common_ancestors = CommonAncestors(linked.tree, linked.graph);
  linked.is_fragments = FindFragments(linked.tree, linked.common_ancestors);
  return linked;
}

QuantizedVectors Quantize(uint32_t rows, uint32_t dimensions,
                          const std::function<void(uint32_t, std::span<float>)>& read) {
  std::vector<int16_t> codes(size_t{rows} * dimensions);
  std::vector<QuantizedVectors::Scale> scales(rows);
  tbb::parallel_for(Block(0, rows), [&](const Block& block) {
    Matrix vector(1, dimensions);
    for (uint32_t row = block.begin(); row < block.end(); ++row) {
      read(row, vector[0]);
      scales[row] =
          QuantizedVectors::Quantize(vector[0], {&codes[size_t{row} * dimensions], dimensions});
    }
  });
  return {.dimensions = dimensions, .codes = std::move(codes), .scales = std::move(scales)};
}

QuantizedVectors Quantize(const Matrix& by_vertex, const VertexOrder& order) {
  return Quantize(order.size(), by_vertex.columns(), [&](Position position, std::span<float> row) {
    std::ranges::copy(by_vertex[order.vertices[position]], row.begin());
  });
}

TreeIndex SummarizeTree(LinkedTree linked, QuantizedVectors vectors) {
  TreeIndex index{std::move(linked), std::move(vectors)};
  const CommunityTree& tree = index.tree;
  std::vector<uint32_t> rows(tree.node_count(), kNone);
  size_t count = 0;
  for (Node node = 0; node < tree.node_count(); ++node) {
    if (tree.size(node) >= NodeSummaries::kMinSize) rows[node] = static_cast<uint32_t>(count++);
  }
  const size_t dimensions = index.vectors.dimensions;
  std::vector<float> sums(count * dimensions);
  std::vector<NodeSummaries::Ranks> popular(count);
  // Children come later in preorder, so going backwards the index can already answer for them.
  index.summaries = {Borrow(rows), Borrow(sums), Borrow(popular)};
  for (Node node = tree.node_count(); node-- > 0;) {
    if (rows[node] == kNone) continue;
    const std::array children = {CommunityTree::left(node), tree.right(node)};
    for (const Node child : children)
      index.AddNode(child, 1, {&sums[rows[node] * dimensions], dimensions});
    popular[rows[node]] = index.MostPopular(children);
  }
  index.summaries = {std::move(rows), std::move(sums), std::move(popular)};
  return index;
}

}  // namespace coterie
