#pragma once

#include "common/containers/array.h"
#include "common/graph/sparse_matrix.h"

namespace coterie {

// The tags, classes or words that describe a graph's vertices. Immutable.
struct TreeLabels {
  StringArray names;
  // Each node's few best labels, best first. A weight grows with the node's size, so the weights of
  // several nodes add up to a score for their union.
  SparseMatrix<NodeId, LabelId> by_node;

  // Each vertex's strongest labels, and for facets, each label's share of the weight on all
  // vertices.
  SparseMatrix<PositionId, LabelId> by_vertex;
  Array<float> shares;
};

}  // namespace coterie
