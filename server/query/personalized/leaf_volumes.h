#pragma once

#include <bit>
#include <utility>
#include <vector>

#include "common/index/community_tree.h"

namespace coterie {

// The weight that a request puts on each position, with sums over any range in constant time. It is
// kept from one request to the next, and clears only what was touched.
class LeafVolumes {
 public:
  struct Sums {
    double volume = 0;
    double squares = 0;
  };

  // Call this, then Add, then Seal, and then the rest.
  void Reset(uint32_t positions) {
    volumes_.resize(std::max<size_t>(volumes_.size(), positions));
    marks_.assign((positions / 64) + 1, 0);
  }

  void Add(Position position, float volume) {
    marks_[position / 64] |= uint64_t{1} << (position % 64);
    volumes_[position] += volume;
  }

  void Seal() {
    before_.resize(marks_.size());
    uint32_t count = 0;
    for (size_t word = 0; word < marks_.size(); ++word)
      before_[word] = std::exchange(count, count + std::popcount(marks_[word]));
    entries_.resize(count + 1);
    Entry* entry = entries_.data();
    Sums sums;
    for (size_t word = 0; word < marks_.size(); ++word) {
      for (uint64_t bits = marks_[word]; bits != 0; bits &= bits - 1) {
        const auto position = static_cast<Position>((word * 64) + std::countr_zero(bits));
        const float volume = std::exchange(volumes_[position], 0);
        *entry++ = {sums, position, volume};
        sums = {sums.volume + volume, sums.squares + (double{volume} * volume)};
      }
    }
    *entry = {sums};
  }

  Sums Over(Range range) const {
    const Sums& first = entries_[Rank(range.begin)].before;
    const Sums& last = entries_[Rank(range.end)].before;
    return {last.volume - first.volume, last.squares - first.squares};
  }

  // Calls `visit(position, volume)` for those in `range` that were added to, in order.
  template <typename Visit>
  void ForEach(Range range, Visit visit) const {
    for (uint32_t i = Rank(range.begin), end = Rank(range.end); i < end; ++i)
      visit(entries_[i].position, entries_[i].volume);
  }

 private:
  struct Entry {
    Sums before;
    Position position = 0;
    float volume = 0;
  };

  // The number of marks before `position`.
  uint32_t Rank(Position position) const {
    return before_[position / 64] +
           std::popcount(marks_[position / 64] & ((uint64_t{1} << (position % 64)) - 1));
  }

  std::vector<float> volumes_;  // All 0 again after Seal.
  std::vector<uint64_t> marks_;
  std::vector<uint32_t> before_;
  std::vector<Entry> entries_;
};

}  // namespace coterie
