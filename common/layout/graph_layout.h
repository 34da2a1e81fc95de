#pragma once

#include <span>

#include "common/divided/array_part.h"
#include "common/divided/divided_graph.h"
#include "common/index/ordered_graph.h"

namespace coterie {

// An OrderedGraph whose rows are divided among ranks.
struct GraphLayout {
  // Shares begin at multiples of this, so that sums over blocks of rows do not depend on them.
  static constexpr uint32_t kBlockRows = 128;

  VertexOrder order;
  DividedGraph links;  // By position, and in the order of a sketch, but with their weights.
  Array<float> degrees;
  Popularity popularity;  // Only the root rank has it.

  // All of the OrderedGraph but its links.
  OrderedGraph WithoutLinks() const;

  // All of it, for one process.
  OrderedGraph Whole() const;
};

// The entries of OrderedGraph::links, from the arrays of GraphLayout::links.
ArrayPart Transitions(const ArcArrays& links);

// The vertices as they are numbered, for a graph that has no tree.
VertexOrder NaturalOrder(uint32_t vertices);

// `popularity` is by vertex, and only the root rank needs it. Of equally popular vertices the one
// with more links ranks first, and then the one that the input named first.
GraphLayout LayOutGraph(const DividedGraph& undirected, std::span<const double> popularity,
                        VertexOrder order);

// Another order of its vertices, in the same way.
Popularity RankByPopularity(const GraphLayout& graph, std::span<const double> popularity);

}  // namespace coterie
