#pragma once

#include <functional>
#include <span>

#include "common/graph/graph.h"
#include "common/index/tree_index.h"
#include "common/vectors/matrix.h"

namespace coterie {

// The vertices as they are numbered, for a graph that has no tree.
VertexOrder NaturalOrder(uint32_t vertices);

// `popularity` is by vertex. Of equally popular vertices the one with more links ranks first, and
// then the one that the input named first.
OrderedGraph LayOutGraph(const Graph& undirected, std::span<const double> popularity,
                         VertexOrder order);

// Another order of its vertices, in the same way.
Popularity RankByPopularity(const OrderedGraph& graph, std::span<const double> popularity);

// `graph` must be in the order of `tree`.
LinkedTree LinkTree(CommunityTree tree, OrderedGraph graph);

// `read(row, vector)` fills in each vector, on any thread.
QuantizedVectors Quantize(uint32_t rows, uint32_t dimensions,
                          const std::function<void(uint32_t, std::span<float>)>& read);

// `by_vertex` has a row for each vertex, and the result one for each position.
QuantizedVectors Quantize(const Matrix& by_vertex, const VertexOrder& order);

// Adds the nodes' summaries, and no labels.
TreeIndex SummarizeTree(LinkedTree linked, QuantizedVectors vectors);

}  // namespace coterie
