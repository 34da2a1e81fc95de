#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "common/graph/graph.h"

namespace coterie {

// Sums by key, for keys below a bound. Clearing costs only as much as was added, so one object can
// serve many small jobs on a large graph.
class SparseSums {
 public:
  explicit SparseSums(size_t bound = 0) : sums_(bound, kUnused), keys_(bound + 1) {}

  // `value` must not be negative. Whether a key is new cannot be foreseen, so that takes no branch.
  void Add(uint32_t key, double value) {
    const double sum = sums_[key];
    keys_[count_] = key;
    count_ += std::signbit(sum) ? 1 : 0;
    sums_[key] = sum + value;
  }

  void Prefetch(uint32_t key) const { __builtin_prefetch(&sums_[key], 1); }

  bool contains(uint32_t key) const { return !std::signbit(sums_[key]); }
  double operator[](uint32_t key) const { return sums_[key] + 0.0; }

  // In the order in which they were first added.
  std::span<const uint32_t> keys() const { return {keys_.data(), count_}; }

  void Clear() {
    for (const uint32_t key : keys()) sums_[key] = kUnused;
    count_ = 0;
  }

  // Appends each key with its sum to `arcs`, and clears.
  void MoveTo(std::vector<Arc>& arcs) {
    for (const uint32_t key : keys()) arcs.push_back({key, static_cast<float>(sums_[key])});
    Clear();
  }

 private:
  // It adds as zero does, and no sum that has been added to has its sign.
  static constexpr double kUnused = -0.0;

  std::vector<double> sums_;
  std::vector<uint32_t> keys_;  // With room for all, and one more.
  size_t count_ = 0;
};

}  // namespace coterie
