#pragma once

#include <cstdint>
#include <span>

#include "common/base/prefetch.h"
#include "common/containers/array.h"
#include "common/vectors/vector_kernels.h"

namespace coterie {

// Vectors in half the memory of floats: each is 16-bit integers times a scale of its own, which
// moves a cosine by about 0.00001. Immutable.
struct QuantizedVectors {
  struct Scale {
    float to_value = 0;  // Times the integers, this gives the vector.
    float to_unit = 0;   // And this gives it at length 1. Both are 0 for a zero vector.
  };

  uint32_t dimensions = 0;  // A multiple of Matrix::kColumnMultiple.
  Array<int16_t> codes;
  Array<Scale> scales;

  uint32_t size() const { return static_cast<uint32_t>(scales.size()); }
  std::span<const int16_t> operator[](uint32_t row) const {
    return codes.subspan(size_t{row} * dimensions, dimensions);
  }

  // sum += weight * the vector, at its own length or at length 1.
  void Add(uint32_t row, float weight, std::span<float> sum) const {
    AddScaled((*this)[row], weight * scales[row].to_value, sum);
  }
  void AddUnit(uint32_t row, float weight, std::span<float> sum) const {
    AddScaled((*this)[row], weight * scales[row].to_unit, sum);
  }

  // `unit` has length 1.
  float Cosine(uint32_t row, std::span<const float> unit) const {
    return Dot((*this)[row], unit) * scales[row].to_unit;
  }

  // Starts to fetch a row that will soon be read.
  [[gnu::always_inline]] void Prefetch(uint32_t row) const {
    coterie::Prefetch((*this)[row]);
    __builtin_prefetch(&scales[row]);
  }
};

}  // namespace coterie
