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

  struct Row {
    std::span<const int16_t> codes;
    Scale scale;
  };

  // Fills `codes`, which start as zeros and are as many as `vector` has values.
  static Scale Quantize(std::span<const float> vector, std::span<int16_t> codes);

  uint32_t dimensions = 0;  // A multiple of Matrix::kColumnMultiple.
  Array<int16_t> codes;
  Array<Scale> scales;
  // If it is set, it gives each row, and also those after the stored ones.
  const RowSource<Row>* source = nullptr;

  uint32_t size() const { return static_cast<uint32_t>(scales.size()); }
  Row operator[](uint32_t row) const {
    return source != nullptr ? source->read(row) : Row{CodesOf(row), scales[row]};
  }

  // sum += weight * the vector, at its own length or at length 1.
  void Add(uint32_t row, float weight, std::span<float> sum) const {
    const Row own = (*this)[row];
    AddScaled(own.codes, weight * own.scale.to_value, sum);
  }
  void AddUnit(uint32_t row, float weight, std::span<float> sum) const {
    const Row own = (*this)[row];
    AddScaled(own.codes, weight * own.scale.to_unit, sum);
  }

  // `unit` has length 1.
  float Cosine(uint32_t row, std::span<const float> unit) const {
    const Row own = (*this)[row];
    return Dot(own.codes, unit) * own.scale.to_unit;
  }

  // Starts to fetch a row that will soon be read.
  [[gnu::always_inline]] void Prefetch(uint32_t row) const {
    if (row >= size()) return;
    coterie::Prefetch(CodesOf(row));
    __builtin_prefetch(&scales[row]);
  }

 private:
  std::span<const int16_t> CodesOf(uint32_t row) const {
    return codes.subspan(size_t{row} * dimensions, dimensions);
  }
};

}  // namespace coterie
