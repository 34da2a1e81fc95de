#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/graph/graph.h"

namespace coterie {

// Sums by key, for keys below a bound. Clearing costs only as much as was added, so one object can
// serve many small jobs on a large graph.
class SparseSums {
 public:
  explicit SparseSums(size_t bound = 0) : sums_(bound, kUnused) {}

  // Clears, and allows keys below `bound`.
  void Reset(size_t bound) {
    Clear();
    if (sums_.size() < bound) sums_.resize(bound, kUnused);
  }

  // `value` must not be negative.
  void Add(uint32_t key, double value) {
    double& sum = sums_[key];
    if (sum < 0) {
      keys_.push_back(key);
      sum = value;
    } else {
      sum += value;
    }
  }

  void Prefetch(uint32_t key) const { __builtin_prefetch(&sums_[key], 1); }

  bool contains(uint32_t key) const { return sums_[key] >= 0; }
  double operator[](uint32_t key) const { return sums_[key] < 0 ? 0 : sums_[key]; }

  // In the order in which they were first added.
  std::span<const uint32_t> keys() const { return keys_; }

  void Clear() {
    for (const uint32_t key : keys_) sums_[key] = kUnused;
    keys_.clear();
  }

  // Appends each key with its sum to `arcs`, and clears.
  void MoveTo(std::vector<Arc>& arcs) {
    for (const uint32_t key : keys_) arcs.push_back({key, static_cast<float>(sums_[key])});
    Clear();
  }

 private:
  static constexpr double kUnused = -1;

  std::vector<double> sums_;
  std::vector<uint32_t> keys_;
};

}  // namespace coterie
