#include "offline/embedding/tall_matrix.h"

#include <algorithm>

#include "tbb/parallel_for.h"

#include "common/vectors/vector_kernels.h"
#include "offline/embedding/spectral_kernels.h"

namespace coterie {

TallMatrix::TallMatrix(uint32_t rows, uint32_t columns, Communicator& communicator)
    : rows_(rows), columns_(columns), communicator_(communicator) {
  for (uint32_t first = 0; first < columns; first += kPanelColumns)
    panels_.emplace_back(rows, std::min(kPanelColumns, columns - first));
}

uint32_t TallMatrix::SliceBegin(uint32_t slice) const {
  return static_cast<uint32_t>(uint64_t{rows_} * slice / kSlices);
}

uint32_t TallMatrix::FirstSliceOf(uint32_t rank) const {
  return kSlices * rank / communicator_.size();
}

void TallMatrix::ForEachOwnSlice(
    const std::function<void(uint32_t, uint32_t, uint32_t)>& work) const {
  const uint32_t rank = communicator_.rank();
  tbb::parallel_for(FirstSliceOf(rank), FirstSliceOf(rank + 1),
                    [&](uint32_t slice) { work(slice, SliceBegin(slice), SliceBegin(slice + 1)); });
}

void TallMatrix::Read(uint32_t row, std::span<float> values) const {
  auto next = values.begin();
  for (const Matrix& panel : panels_) next = std::ranges::copy(panel[row], next).out;
}

void TallMatrix::Write(uint32_t row, std::span<const float> values) {
  for (Matrix& panel : panels_) {
    std::ranges::copy(values.first(panel.columns()), panel[row].begin());
    values = values.subspan(panel.columns());
  }
}

void TallMatrix::Share(Matrix& panel) {
  for (uint32_t rank = 0; rank < communicator_.size(); ++rank) {
    const size_t begin = SliceBegin(FirstSliceOf(rank));
    const size_t end = SliceBegin(FirstSliceOf(rank + 1));
    communicator_.Broadcast(
        panel.values().subspan(begin * panel.columns(), (end - begin) * panel.columns()), rank);
  }
}

void TallMatrix::UpdateRows(const std::function<void(uint32_t, std::span<float>)>& update) {
  ForEachOwnSlice([&](uint32_t /*slice*/, uint32_t begin, uint32_t end) {
    Matrix one(1, columns_);
    for (uint32_t row = begin; row < end; ++row) {
      Read(row, one[0]);
      update(row, one[0]);
      Write(row, one[0]);
    }
  });
}

void TallMatrix::MultiplyFromLeft(const Rows<Arc>& sparse, std::span<const float> factors,
                                  float keep) {
  for (Matrix& panel : panels_) {
    if (spare_.columns() != panel.columns()) {
      spare_ = {};  // Freed first.
      spare_ = Matrix(rows_, panel.columns());
    }
    Share(panel);
    ForEachOwnSlice([&](uint32_t /*slice*/, uint32_t begin, uint32_t end) {
      SparseProduct(sparse, panel, begin, factors.subspan(begin, end - begin), keep, spare_);
    });
    std::swap(panel, spare_);
  }
}

void TallMatrix::MultiplyFromRight(const Matrix& square) {
  ForEachOwnSlice([&](uint32_t /*slice*/, uint32_t begin, uint32_t end) {
    Matrix block(kBlockRows, columns_);
    Matrix product(kBlockRows, columns_);
    for (uint32_t first = begin; first < end; first += kBlockRows) {
      const uint32_t count = std::min(kBlockRows, end - first);
      for (uint32_t i = 0; i < count; ++i) Read(first + i, block[i]);
      Product(block, square, product);
      for (uint32_t i = 0; i < count; ++i) Write(first + i, product[i]);
    }
  });
}

std::vector<double> TallMatrix::Gram(std::span<const float> scales) const {
  const size_t cells = size_t{columns_} * columns_;
  const uint32_t first_slice = FirstSliceOf(communicator_.rank());
  std::vector<float> own((FirstSliceOf(communicator_.rank() + 1) - first_slice) * cells);
  ForEachOwnSlice([&](uint32_t slice, uint32_t begin, uint32_t end) {
    Matrix one(1, columns_);
    Matrix block(kBlockRows, columns_);
    Matrix product(columns_, columns_);
    for (uint32_t first = begin; first < end; first += kBlockRows) {
      std::ranges::fill(block.values(), 0);
      for (uint32_t row = first; row < std::min(end, first + kBlockRows); ++row) {
        Read(row, one[0]);
        AddScaled(one[0], scales[row], block[row - first]);
      }
      GramProduct(block, product);
      AddScaled(product.values(), 1, std::span(own).subspan((slice - first_slice) * cells, cells));
    }
  });
  std::vector<double> gram(cells);
  for (const std::vector<float>& slices :
       GatherValues(communicator_, std::move(own), Communicator::kAll)) {
    for (size_t slice = 0; slice < slices.size(); slice += cells) {
      for (size_t cell = 0; cell < cells; ++cell) gram[cell] += slices[slice + cell];
    }
  }
  return gram;
}

void TallMatrix::Finish() {
  spare_ = {};
  for (Matrix& panel : panels_) Share(panel);
}

}  // namespace coterie
