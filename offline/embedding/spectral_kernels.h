#pragma once

#include <cstdint>
#include <span>

#include "common/vectors/matrix.h"

// The products that take the spectral embedding's time, with the widest instructions that the
// processor has. Eigen's are fixed when it is compiled, and so are several times slower here.

namespace coterie {

// A row of a TallMatrix is integers of one or two bytes, times a scale.
enum class CodeBytes : uint8_t { kOne = 1, kTwo = 2 };

// Fills `codes`, and returns their scale.
float EncodeRow(std::span<const float> values, CodeBytes width, void* codes);

// A row's codes, and their scale times a weight.
struct Term {
  const void* codes = nullptr;
  float factor = 0;
};

// Sets row `i` of `out` to the sum of the terms from `ends[i - 1]` up to `ends[i]`.
void SumTerms(std::span<const Term> terms, std::span<const size_t> ends, CodeBytes width,
              Matrix& out);

// out = a * b. The rows of `a` must be a multiple of 8.
void Product(const Matrix& a, const Matrix& b, Matrix& out);

// out = transpose(a) * a, but only on and below the diagonal.
void GramProduct(const Matrix& a, Matrix& out);

}  // namespace coterie
