#pragma once

#include <cmath>
#include <span>

#include "common/base/ids.h"
#include "common/containers/array.h"
#include "common/graph/sparse_matrix.h"

namespace coterie {

// A vertex's place in a VertexOrder.
using Position = uint32_t;

// The positions in [begin, end).
struct Range {
  Position begin = 0;
  Position end = 0;

  uint32_t size() const { return end - begin; }
  bool Contains(Position position) const { return begin <= position && position < end; }
  bool operator==(const Range&) const = default;
};

// The order in which a graph's vertices are stored: that of its tree's leaves if it has a tree, so
// that neighbors lie near each other in memory.
struct VertexOrder {
  Array<Vertex> vertices;     // By position.
  Array<Position> positions;  // By vertex.

  // Of the stored ones. Vertices that have come since follow those, in their own order.
  uint32_t size() const { return static_cast<uint32_t>(vertices.size()); }
  bool is_stored(Position position) const { return position < vertices.size(); }
  Vertex vertex(Position position) const {
    return is_stored(position) ? vertices[position] : position;
  }
  Position position(Vertex vertex) const {
    return vertex < positions.size() ? positions[vertex] : vertex;
  }
};

// A link to a vertex of high degree says little about its source. So where rows are compared, a
// column counts by this factor: degree^-0.25.
inline float ColumnWeight(float degree) { return 1 / std::sqrt(std::sqrt(degree)); }

// The entries of a row that stand for it when rows are compared. More gave no better facets.
inline constexpr uint32_t kSketchSize = 32;

// An order of the stored positions.
struct Popularity {
  Array<uint32_t> ranks;  // 0 for the most popular.
  Array<Position> by_rank;
};

// An undirected graph, with its vertices by position. Immutable.
struct OrderedGraph {
  VertexOrder order;
  // The transition matrix of a random walk: each row that is not empty sums to 1. A row is sorted
  // by falling weight times ColumnWeight, so that any prefix of it is a sketch of the whole.
  SparseMatrix<PositionId, PositionId> links;
  Array<float> degrees;  // The total weight of each vertex's edges.

  Array<uint32_t> popularity_ranks;  // 0 for the most popular vertex.
  Array<Position> by_popularity;     // The inverse.

  // With the vertices that have come since it was stored.
  uint32_t size() const { return links.source != nullptr ? links.size() : order.size(); }
  Popularity popularity() const { return {popularity_ranks, by_popularity}; }

  // A vertex that had no links when it was stored counts as having one.
  float degree(Position position) const {
    return order.is_stored(position) && degrees[position] > 0 ? degrees[position] : 1;
  }
};

}  // namespace coterie
