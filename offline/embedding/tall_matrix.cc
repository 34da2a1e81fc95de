#include "offline/embedding/tall_matrix.h"

#include <algorithm>
#include <bit>
#include <cfloat>
#include <cmath>
#include <cstring>
#include <string>
#include <utility>

#include "tbb/enumerable_thread_specific.h"
#include "tbb/parallel_for.h"

#include "common/vectors/vector_kernels.h"

namespace coterie {

TallMatrix::TallMatrix(const DividedGraph& graph, uint32_t columns, CodeBytes width,
                       const RowFunction& fill)
    : graph_(graph),
      columns_(columns),
      width_(width),
      row_bytes_(size_t{columns} * static_cast<size_t>(width)),
      border_(graph),
      own_(NewRows(rows_.own_rows())),
      foreign_(NewRows(border_.foreign_count())) {
  ForEachBlock([&](Block& block) {
    for (uint32_t row = block.begin; row < block.end; ++row) {
      std::ranges::fill(block.values[0], 0);
      fill(row, block.values[0]);
      Store(row, block.values[0], own_);
    }
  });
}

TallMatrix::CodedRows TallMatrix::NewRows(uint32_t count) const {
  return {ScratchArray<char>(count * row_bytes_), ScratchArray<float>(count)};
}

void TallMatrix::Store(uint32_t row, std::span<const float> values, CodedRows& rows) const {
  const uint32_t index = row - rows_.begin();
  rows.scales[index] = EncodeRow(values, width_, &rows.codes[index * row_bytes_]);
}

void TallMatrix::Load(const RowNumber& scale, Block& block) const {
  block.terms.clear();
  for (uint32_t row = block.begin; row < block.end; ++row) {
    const uint32_t index = row - rows_.begin();
    block.terms.push_back({&own_.codes[index * row_bytes_], scale(row) * own_.scales[index]});
    block.ends.push_back(block.terms.size());
  }
  SumTerms(block.terms, block.ends, width_, block.values);
}

void TallMatrix::ForEachBlock(const std::function<void(Block&)>& work) const {
  const uint32_t blocks = (rows_.own_rows() + kBlockRows - 1) / kBlockRows;
  tbb::parallel_for(tbb::blocked_range(0U, blocks), [&](const auto& range) {
    Block block{.values = Matrix(kBlockRows, columns_)};
    for (uint32_t number = range.begin(); number < range.end(); ++number) {
      block.begin = rows_.begin() + (number * kBlockRows);
      block.end = block.begin + std::min(kBlockRows, rows_.end() - block.begin);
      block.ends.clear();
      work(block);
    }
  });
}

void TallMatrix::FetchBorder() {
  constexpr size_t kBytesOfARound = 1 << 20;  // For each other rank. They stay in the cache.
  Communicator& communicator = graph_.communicator();
  const size_t record = row_bytes_ + sizeof(float);
  const size_t step = 1 + (kBytesOfARound / record);
  size_t most = 0;
  for (uint32_t rank = 0; rank < communicator.size(); ++rank)
    most = std::max(most, border_.NeededBy(rank).size());
  most = MaxOverRanks(communicator, most);
  for (size_t done = 0; done < most; done += step) {
    std::vector<std::string> messages(communicator.size());
    for (uint32_t rank = 0; rank < communicator.size(); ++rank) {
      const std::span<const Vertex> needed = border_.NeededBy(rank);
      const auto due = Prefix(needed.subspan(std::min(done, needed.size())), step);
      messages[rank].reserve(due.size() * record);
      for (const Vertex vertex : due) {
        const uint32_t index = vertex - rows_.begin();
        messages[rank].append(&own_.codes[index * row_bytes_], row_bytes_);
        messages[rank].append(reinterpret_cast<const char*>(&own_.scales[index]), sizeof(float));
      }
    }
    messages = communicator.Exchange(std::move(messages));
    for (uint32_t rank = 0; rank < communicator.size(); ++rank) {
      size_t index = border_.FirstOf(rank) + done;
      for (size_t byte = 0; byte < messages[rank].size(); byte += record, ++index) {
        std::memcpy(&foreign_.codes[index * row_bytes_], &messages[rank][byte], row_bytes_);
        std::memcpy(&foreign_.scales[index], &messages[rank][byte + row_bytes_], sizeof(float));
      }
    }
  }
}

// A neighbor's scale is a cache miss, so all are asked for before any is read.
void TallMatrix::ListTerms(const RowNumber& factor, float keep, Block& block) const {
  size_t count = 0;
  for (uint32_t row = block.begin; row < block.end; ++row)
    block.ends.push_back(count += graph_[row].size() + 1);
  block.terms.resize(count);
  block.scales.resize(count);
  Term* term = block.terms.data();
  const float** scale = block.scales.data();
  const auto add = [&](const CodedRows& rows, uint32_t index, float weight) {
    *term++ = {&rows.codes[index * row_bytes_], weight};
    __builtin_prefetch(*scale++ = &rows.scales[index]);
  };
  for (uint32_t row = block.begin; row < block.end; ++row) {
    const float own_factor = factor(row);
    add(own_, row - rows_.begin(), keep);
    for (const Arc arc : graph_[row]) {
      if (rows_.Owns(arc.target)) {
        add(own_, arc.target - rows_.begin(), own_factor * arc.weight);
      } else {
        add(foreign_, border_.NumberOf(arc.target), own_factor * arc.weight);
      }
    }
  }
  for (size_t i = 0; i < count; ++i) block.terms[i].factor *= *block.scales[i];
}

void TallMatrix::ReadProduct(const RowNumber& factor, float keep, const RowFunction& take) {
  FetchBorder();
  ForEachBlock([&](Block& block) {
    ListTerms(factor, keep, block);
    SumTerms(block.terms, block.ends, width_, block.values);
    for (uint32_t row = block.begin; row < block.end; ++row)
      take(row, block.values[row - block.begin]);
  });
}

void TallMatrix::MultiplyFromLeft(const RowNumber& factor, float keep, const RowFunction& finish) {
  if (spare_.scales.size() == 0) spare_ = NewRows(rows_.own_rows());
  ReadProduct(factor, keep, [&](uint32_t row, std::span<float> values) {
    if (finish) finish(row, values);
    Store(row, values, spare_);
  });
  std::swap(own_, spare_);
}

void TallMatrix::MultiplyFromRight(const Matrix& square, const RowFunction& finish) {
  tbb::enumerable_thread_specific<Matrix> products(kBlockRows, columns_);
  ForEachBlock([&](Block& block) {
    Load([](uint32_t /*row*/) { return 1.0F; }, block);
    Matrix& product = products.local();
    Product(block.values, square, product);
    for (uint32_t row = block.begin; row < block.end; ++row) {
      if (finish) finish(row, product[row - block.begin]);
      Store(row, product[row - block.begin], own_);
    }
  });
}

std::vector<double> TallMatrix::Gram(const RowNumber& scale) const {
  // No sum passes this bound. Each block's part is rounded to the last bit that a double has there,
  // so all sums are exact, and their order does not matter.
  float largest = FLT_MIN;
  for (uint32_t row = rows_.begin(); row < rows_.end(); ++row)
    largest = std::max(largest, scale(row) * own_.scales[row - rows_.begin()]);
  largest = std::bit_cast<float>(
      static_cast<uint32_t>(MaxOverRanks(graph_.communicator(), std::bit_cast<uint32_t>(largest))));
  const double value = std::ldexp(largest, (8 * static_cast<int>(width_)) - 1);
  const double bound = std::exp2(std::ceil(std::log2(value * value * (rows_.rows() + 1.0))));
  const double rounder = 3 * bound;

  const size_t cells = size_t{columns_} * columns_;
  tbb::enumerable_thread_specific<std::vector<double>> sums(cells);
  tbb::enumerable_thread_specific<Matrix> products(columns_, columns_);
  ForEachBlock([&](Block& block) {
    Load(scale, block);
    Matrix& product = products.local();
    GramProduct(block.values, product);
    std::vector<double>& sum = sums.local();
    for (uint32_t row = 0; row < columns_; ++row) {
      const float* const part = product[row].data();
      double* const total = &sum[size_t{row} * columns_];
      for (uint32_t column = 0; column <= row; ++column)
        total[column] += (part[column] + rounder) - rounder;
    }
  });
  std::vector<double> gram(cells);
  for (const std::vector<double>& sum : sums)
    std::ranges::transform(gram, sum, gram.begin(), std::plus());
  ReduceOverRanks(graph_.communicator(), gram);
  return gram;
}

}  // namespace coterie
