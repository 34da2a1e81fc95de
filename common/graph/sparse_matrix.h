#pragma once

#include <utility>

#include "common/containers/array.h"
#include "common/graph/graph.h"

namespace coterie {

// The read-only form of a Graph. `Row` and `Column` are id types that say what the rows and the
// arcs' targets are, so that one matrix cannot be passed for another.
template <typename Row, typename Column>
struct SparseMatrix : Rows<Arc> {
  SparseMatrix() = default;
  SparseMatrix(Graph graph)  // NOLINT(google-explicit-constructor): it is the same matrix.
      : Rows{std::move(graph.offsets), std::move(graph.arcs)} {}

  // `graph` must stay as it is while the result is in use.
  static SparseMatrix Over(const Graph& graph) {
    SparseMatrix matrix;
    matrix.offsets = Borrow(graph.offsets);
    matrix.entries = Borrow(graph.arcs);
    return matrix;
  }
};

// A copy that can be changed.
inline Graph ToGraph(const Rows<Arc>& rows) {
  Graph graph;
  graph.offsets.reserve(rows.size() + size_t{1});
  graph.arcs.reserve(rows.entry_count());
  for (uint32_t row = 0; row < rows.size(); ++row) graph.AddVertex(rows[row]);
  return graph;
}

}  // namespace coterie
