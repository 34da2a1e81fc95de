#pragma once

#include <cstdint>
#include <span>

// Arithmetic on the rows of a Matrix, with the widest instructions that the processor has.
namespace coterie {

// Sets `dots[i]` to the dot product of `vector` with the i-th of the rows that lie in `rows`.
void Dots(std::span<const float> vector, std::span<const float> rows, std::span<float> dots);

inline float Dot(std::span<const float> a, std::span<const float> b) {
  float dot = 0;
  Dots(a, b, {&dot, 1});
  return dot;
}

// sum += scale * vector
void AddScaled(std::span<const float> vector, float scale, std::span<float> sum);

// The same three for a row of 16-bit integers.
void Dots(std::span<const int16_t> vector, std::span<const float> rows, std::span<float> dots);
float Dot(std::span<const int16_t> a, std::span<const float> b);
void AddScaled(std::span<const int16_t> vector, float scale, std::span<float> sum);

// Scales `vector` to length 1. A zero vector stays zero.
void Normalize(std::span<float> vector);

}  // namespace coterie
