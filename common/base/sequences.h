#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace coterie {

// A size as a 32-bit count. Entities, and so most things here, number fewer than 2^32.
template <typename Container>
uint32_t Size32(const Container& container) {
  return static_cast<uint32_t>(container.size());
}

// 0, 1, ..., count - 1.
inline std::vector<uint32_t> Iota(size_t count) {
  std::vector<uint32_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

// Whether `numbers` holds each of 0, 1, ..., size - 1 once.
inline bool IsPermutation(std::span<const uint32_t> numbers) {
  std::vector<bool> seen(numbers.size());
  for (const uint32_t number : numbers) {
    if (number >= seen.size() || seen[number]) return false;
    seen[number] = true;
  }
  return true;
}

// For each number of a permutation, where it stands.
inline std::vector<uint32_t> Inverse(std::span<const uint32_t> permutation) {
  std::vector<uint32_t> inverse(permutation.size());
  for (uint32_t i = 0; i < permutation.size(); ++i) inverse[permutation[i]] = i;
  return inverse;
}

// Leaves the first `count` values by `before`, in that order.
template <typename T, typename Before>
void KeepFirst(std::vector<T>& values, size_t count, Before before) {
  count = std::min(count, values.size());
  if (count == values.size()) {
    std::sort(values.begin(), values.end(), before);
  } else {
    std::partial_sort(values.begin(), values.begin() + count, values.end(), before);
  }
  values.resize(count);
}

}  // namespace coterie
