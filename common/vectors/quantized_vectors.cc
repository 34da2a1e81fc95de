#include "common/vectors/quantized_vectors.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace coterie {

QuantizedVectors::Scale QuantizedVectors::Quantize(std::span<const float> vector,
                                                   std::span<int16_t> codes) {
  constexpr float kLargestCode = std::numeric_limits<int16_t>::max();
  float largest = 0;
  for (const float value : vector) largest = std::max(largest, std::abs(value));
  const float step = largest / kLargestCode;
  if (!std::isnormal(step)) return {};
  int64_t square = 0;
  for (size_t i = 0; i < vector.size(); ++i) {
    codes[i] = static_cast<int16_t>((vector[i] / step) + std::copysign(0.5F, vector[i]));
    square += int64_t{codes[i]} * codes[i];
  }
  return {.to_value = step, .to_unit = 1 / std::sqrt(static_cast<float>(square))};
}

}  // namespace coterie
