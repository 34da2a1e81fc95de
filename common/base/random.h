#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace coterie {

// SplitMix64. The distributions of Abseil and of the standard library may change between versions;
// with these, a seed means the same everywhere.
class Random {
 public:
  // Streams of one seed are unrelated, so parallel work can draw by task and not by thread.
  explicit Random(uint64_t seed, uint64_t stream = 0) : state_(Mix(Mix(seed) + stream)) {}

  uint64_t Next() { return Mix(state_ += 0x9E3779B97F4A7C15); }

  // Uniform in [0, bound), for a bound of at most 2^32.
  uint32_t Below(uint64_t bound) { return static_cast<uint32_t>(((Next() >> 32) * bound) >> 32); }

  // Uniform in [0, 1).
  double Fraction() { return static_cast<double>(static_cast<int64_t>(Next() >> 11)) * 0x1p-53; }

  bool Chance(double probability) { return Fraction() < probability; }

  template <typename T>
  void Shuffle(std::vector<T>& values) {
    for (size_t i = values.size(); i > 1; --i) std::swap(values[i - 1], values[Below(i)]);
  }

 private:
  static uint64_t Mix(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
    return x ^ (x >> 31);
  }

  uint64_t state_;
};

}  // namespace coterie
