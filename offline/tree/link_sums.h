#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "common/base/ids.h"

namespace coterie {

// The weights from one node or cluster to each cluster. Unlike SparseSums, it takes memory by the
// number of links and not of clusters, so it stays in the cache, and each thread can have one.
class LinkSums {
 public:
  struct Sum {
    uint32_t key = kNone;
    double weight = 0;
  };

  // Keys are below `bound`.
  explicit LinkSums(uint32_t bound) : bound_(bound) {}

  // Empties it, for up to `count` calls of Add.
  void Start(size_t count) {
    for (size_t i = 0; i < used_count_; ++i) table_[used_[i]] = {};
    used_count_ = 0;
    if (used_.size() <= count) used_.resize(count + 1);
    const size_t size = std::bit_ceil(std::max(kLeastSlots, kSlotsForAKey * count));
    const bool fits_all = bound_ <= size;
    const size_t slots = fits_all ? bound_ : size;
    if (table_.size() < slots) table_.resize(slots);
    // With a slot for every key, the hash is the key.
    multiplier_ = fits_all ? 1 : kGoldenRatio;
    shift_ = fits_all ? 0 : std::countl_zero(size - 1);
    mask_ = size - 1;
  }

  // Whether a key is new cannot be foreseen, so that takes no branch.
  void Add(uint32_t key, double weight) {
    const size_t slot = SlotOf(key);
    Sum& sum = table_[slot];
    used_[used_count_] = slot;
    used_count_ += sum.key == kNone ? 1 : 0;
    sum = {key, sum.weight + weight};
  }

  double WeightOf(uint32_t key) const { return table_[SlotOf(key)].weight; }

  // In the order in which their keys were first added.
  size_t size() const { return used_count_; }
  const Sum& operator[](size_t i) const { return table_[used_[i]]; }

 private:
  // Collisions are then so rare that the processor foresees their absence.
  static constexpr size_t kLeastSlots = 1024;
  static constexpr size_t kSlotsForAKey = 4;
  static constexpr uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;

  size_t SlotOf(uint32_t key) const {
    size_t slot = (key * multiplier_) >> shift_;
    // One test for "neither this key nor none": kNone has all bits set.
    while (std::min(table_[slot].key ^ key, ~table_[slot].key) != 0) slot = (slot + 1) & mask_;
    return slot;
  }

  uint32_t bound_;
  std::vector<Sum> table_;
  std::vector<size_t> used_;
  size_t used_count_ = 0;
  uint64_t multiplier_ = 1;
  int shift_ = 0;
  size_t mask_ = 0;
};

}  // namespace coterie
