#pragma once

#include <functional>
#include <span>
#include <vector>

#include "common/graph/sparse_matrix.h"
#include "common/mpi/communicator.h"
#include "common/vectors/matrix.h"

namespace coterie {

// A matrix with a row for each vertex, worked on by all threads of all ranks. Each rank updates its
// own rows, and fetches the others' only when it needs them. Sums are taken in a fixed order, so no
// result depends on the number of threads or ranks.
class TallMatrix {
 public:
  // Columns are kept in panels this wide, so that a sparse product needs one spare panel, and not
  // a second matrix.
  static constexpr uint32_t kPanelColumns = 64;

  // Zero at first. `columns` is a multiple of Matrix::kColumnMultiple.
  TallMatrix(uint32_t rows, uint32_t columns, Communicator& communicator);

  // Calls `update(row, values)` for each row, on any thread.
  void UpdateRows(const std::function<void(uint32_t, std::span<float>)>& update);

  // this = diag(factors) * sparse * this + keep * this
  void MultiplyFromLeft(const Rows<Arc>& sparse, std::span<const float> factors, float keep);

  // this = this * square
  void MultiplyFromRight(const Matrix& square);

  // transpose(this) * diag(scales)^2 * this, row by row. Every rank gets it.
  std::vector<double> Gram(std::span<const float> scales) const;

  // Gives every rank all rows, after which only Read may be called.
  void Finish();
  void Read(uint32_t row, std::span<float> values) const;

 private:
  // Rows go in slices, which the ranks and threads share out, and within those in blocks, which fit
  // the first-level cache.
  static constexpr uint32_t kSlices = 64;
  static constexpr uint32_t kBlockRows = 64;

  uint32_t SliceBegin(uint32_t slice) const;
  uint32_t FirstSliceOf(uint32_t rank) const;
  void ForEachOwnSlice(
      const std::function<void(uint32_t slice, uint32_t begin, uint32_t end)>& work) const;
  void Write(uint32_t row, std::span<const float> values);
  void Share(Matrix& panel);

  uint32_t rows_;
  uint32_t columns_;
  Communicator& communicator_;
  std::vector<Matrix> panels_;
  Matrix spare_;
};

}  // namespace coterie
