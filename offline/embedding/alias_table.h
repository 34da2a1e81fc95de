#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/base/random.h"

namespace coterie {

// Draws numbers in proportion to fixed weights, in constant time (Walker's alias method).
class AliasTable {
 public:
  // At least one weight must be positive.
  explicit AliasTable(std::span<const double> weights);

  uint32_t Draw(Random& random) const {
    const uint64_t bits = random.Next();
    const auto number = static_cast<uint32_t>(((bits >> 32) * slots_.size()) >> 32);
    return static_cast<uint32_t>(bits) < slots_[number].threshold ? number : slots_[number].alias;
  }

 private:
  struct Slot {
    uint32_t threshold = 0;  // The chance of keeping the slot's own number, out of 2^32.
    uint32_t alias = 0;
  };

  std::vector<Slot> slots_;
};

}  // namespace coterie
