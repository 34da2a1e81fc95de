#pragma once

#include <functional>
#include <span>

#include "common/containers/scratch_array.h"
#include "common/divided/row_division.h"
#include "common/index/ordered_graph.h"
#include "common/vectors/matrix.h"
#include "common/vectors/quantized_vectors.h"

namespace coterie {

// Vectors of which each rank has a range.
struct DividedVectors {
  RowDivision rows;
  QuantizedVectors own;  // From `rows.begin()` on.

  // All of them, on every rank.
  QuantizedVectors Undivided() const;
};

// Vectors while they are made, in a scratch file. Threads may work on different rows at once.
class VectorWriter {
 public:
  VectorWriter(uint32_t rows, uint32_t dimensions)
      : dimensions_(dimensions), codes_(size_t{rows} * dimensions), scales_(rows) {}

  void Set(uint32_t row, std::span<const float> vector);
  void Set(uint32_t row, QuantizedVectors::Row vector);
  void Get(uint32_t row, std::span<float> vector) const;

  QuantizedVectors Finish() &&;

 private:
  uint32_t dimensions_;
  ScratchArray<int16_t> codes_;
  ScratchArray<QuantizedVectors::Scale> scales_;
};

// `read(row, vector)` fills in each of this rank's vectors, on any thread.
DividedVectors Quantize(const RowDivision& rows, uint32_t dimensions,
                        const std::function<void(uint32_t, std::span<float>)>& read);

// `by_vertex` has a row for each vertex, and the result one for each position.
DividedVectors Quantize(const Matrix& by_vertex, const VertexOrder& order, const RowDivision& rows);
inline QuantizedVectors Quantize(const Matrix& by_vertex, const VertexOrder& order) {
  return Quantize(by_vertex, order, RowDivision(order.size())).own;
}

}  // namespace coterie
