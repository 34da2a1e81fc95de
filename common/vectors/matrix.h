#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace coterie {

// Rows of floats, zero at first. Each row starts on a cache line and fills whole lines, so that
// the vector kernels need no remainder loops.
class Matrix {
 public:
  static constexpr uint32_t kColumnMultiple = 16;

  // The fewest columns that hold so many values.
  static constexpr uint32_t ColumnsFor(uint32_t values) {
    return (values + kColumnMultiple - 1) / kColumnMultiple * kColumnMultiple;
  }

  Matrix() = default;

  // `columns` must be a multiple of kColumnMultiple.
  Matrix(uint32_t rows, uint32_t columns)
      : rows_(rows), columns_(columns), lines_(size_t{rows} * columns / kColumnMultiple) {}

  uint32_t rows() const { return rows_; }
  uint32_t columns() const { return columns_; }

  std::span<float> values() { return {reinterpret_cast<float*>(lines_.data()), count()}; }
  std::span<const float> values() const {
    return {reinterpret_cast<const float*>(lines_.data()), count()};
  }

  std::span<float> operator[](size_t row) { return values().subspan(row * columns_, columns_); }
  std::span<const float> operator[](size_t row) const {
    return values().subspan(row * columns_, columns_);
  }

 private:
  struct alignas(64) Line {
    float values[kColumnMultiple];
  };

  size_t count() const { return size_t{rows_} * columns_; }

  uint32_t rows_ = 0;
  uint32_t columns_ = 0;
  std::vector<Line> lines_;
};

}  // namespace coterie
