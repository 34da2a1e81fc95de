#pragma once

#include <span>

#include "server/query/facets/facet_graph.h"
#include "server/query/workspace.h"

namespace coterie {

// Adds the cosine of each two `rows` to the lower triangle of the square matrix `cosines`.
void AddRowCosines(Graph rows, size_t columns, std::span<float> cosines, Workspace& workspace);

// How alike each two of a few vertices are. Valid until the workspace is reset.
class Similarities {
 public:
  // `positions` are distinct. It takes time and memory in the square of their number.
  Similarities(const FacetGraph& index, std::span<const Position> positions, Workspace& workspace);

  uint32_t size() const { return size_; }

  // From 0, for unrelated vertices and for a vertex with itself, to 1.
  std::span<const float> operator[](uint32_t i) const {
    return values_.subspan(size_t{i} * size_, size_);
  }

 private:
  uint32_t size_;
  std::span<float> values_;
};

}  // namespace coterie
