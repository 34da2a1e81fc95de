#include "common/layout/vector_layout.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "tbb/blocked_range.h"
#include "tbb/parallel_for.h"

#include "common/mpi/collectives.h"

namespace coterie {

QuantizedVectors DividedVectors::Undivided() const {
  if (rows.communicator().size() == 1) return own;
  return {
      .dimensions = own.dimensions,
      .codes = JoinValues(rows.communicator(), std::vector(own.codes.begin(), own.codes.end())),
      .scales = JoinValues(rows.communicator(), std::vector(own.scales.begin(), own.scales.end()))};
}

void VectorWriter::Set(uint32_t row, std::span<const float> vector) {
  const std::span codes = codes_.span().subspan(size_t{row} * dimensions_, dimensions_);
  std::ranges::fill(codes, 0);
  scales_[row] = QuantizedVectors::Quantize(vector, codes);
}

void VectorWriter::Set(uint32_t row, QuantizedVectors::Row vector) {
  std::ranges::copy(vector.codes, &codes_[size_t{row} * dimensions_]);
  scales_[row] = vector.scale;
}

void VectorWriter::Get(uint32_t row, std::span<float> vector) const {
  std::ranges::fill(vector, 0);
  AddScaled(codes_.span().subspan(size_t{row} * dimensions_, dimensions_), scales_[row].to_value,
            vector);
}

QuantizedVectors VectorWriter::Finish() && {
  return {.dimensions = dimensions_,
          .codes = std::move(codes_).Freeze(),
          .scales = std::move(scales_).Freeze()};
}

DividedVectors Quantize(const RowDivision& rows, uint32_t dimensions,
                        const std::function<void(uint32_t, std::span<float>)>& read) {
  VectorWriter vectors(rows.own_rows(), dimensions);
  tbb::parallel_for(tbb::blocked_range(rows.begin(), rows.end()), [&](const auto& run) {
    Matrix vector(1, dimensions);
    for (uint32_t row = run.begin(); row < run.end(); ++row) {
      read(row, vector[0]);
      vectors.Set(row - rows.begin(), vector[0]);
    }
  });
  return {rows, std::move(vectors).Finish()};
}

DividedVectors Quantize(const Matrix& by_vertex, const VertexOrder& order,
                        const RowDivision& rows) {
  return Quantize(rows, by_vertex.columns(), [&](Position position, std::span<float> row) {
    std::ranges::copy(by_vertex[order.vertices[position]], row.begin());
  });
}

}  // namespace coterie
