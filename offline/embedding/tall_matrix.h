#pragma once

#include <functional>
#include <span>
#include <vector>

#include "common/containers/scratch_array.h"
#include "common/divided/divided_graph.h"
#include "common/layout/graph_layout.h"
#include "offline/embedding/border.h"
#include "offline/embedding/spectral_kernels.h"

namespace coterie {

// A matrix with a row for each vertex of an undirected graph, divided as that is, in scratch files.
// For a product, ranks exchange only the rows on their borders. No result depends on the number of
// threads or ranks.
//
// A function of a row is called for each of this rank's rows, on any thread.
class TallMatrix {
 public:
  using RowFunction = std::function<void(uint32_t row, std::span<float> values)>;
  using RowNumber = std::function<float(uint32_t row)>;

  // `fill` gives each row, which starts as zeros. The graph's shares must begin at multiples of
  // GraphLayout::kBlockRows, and `columns` is a multiple of Matrix::kColumnMultiple.
  TallMatrix(const DividedGraph& graph, uint32_t columns, CodeBytes width, const RowFunction& fill);

  // this = diag(factor) * graph * this + keep * this, with `finish` applied to each row.
  void MultiplyFromLeft(const RowNumber& factor, float keep, const RowFunction& finish = {});

  // Gives `take` the rows of that product unrounded, and leaves this as it is.
  void ReadProduct(const RowNumber& factor, float keep, const RowFunction& take);

  // this = this * square, with `finish` applied to each row.
  void MultiplyFromRight(const Matrix& square, const RowFunction& finish = {});

  // transpose(this) * diag(scale)^2 * this, row by row, on and below the diagonal. Every rank gets
  // it.
  std::vector<double> Gram(const RowNumber& scale) const;

  // Frees what only MultiplyFromLeft needs.
  void DropSpare() { spare_ = {}; }

 private:
  static constexpr uint32_t kBlockRows = GraphLayout::kBlockRows;

  struct CodedRows {
    ScratchArray<char> codes;
    ScratchArray<float> scales;
  };

  // A block of rows while one thread works on it.
  struct Block {
    uint32_t begin = 0;
    uint32_t end = 0;
    Matrix values;
    std::vector<Term> terms;
    std::vector<const float*> scales;  // Of the terms.
    std::vector<size_t> ends;
  };

  CodedRows NewRows(uint32_t count) const;
  void Store(uint32_t row, std::span<const float> values, CodedRows& rows) const;
  void Load(const RowNumber& scale, Block& block) const;
  void ListTerms(const RowNumber& factor, float keep, Block& block) const;
  void ForEachBlock(const std::function<void(Block&)>& work) const;
  void FetchBorder();

  DividedGraph graph_;
  const RowDivision& rows_ = graph_.division();
  uint32_t columns_;
  CodeBytes width_;
  size_t row_bytes_;
  Border border_;
  CodedRows own_;
  CodedRows spare_;
  CodedRows foreign_;
};

}  // namespace coterie
