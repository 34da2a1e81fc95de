#include "server/query/personalized/prefix_sums.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "common/containers/bits.h"

namespace coterie {
namespace {

// The counts of a digit this wide stay in the first-level cache.
constexpr int kMaxDigitBits = 12;

// A radix sort, which is several times as fast as std::sort on some thousands of arcs.
std::span<Arc> SortByTarget(std::span<Arc> arcs, uint32_t bound, Workspace& workspace) {
  const int bits = std::max(1, static_cast<int>(std::bit_width(bound)));
  const int passes = (bits + kMaxDigitBits - 1) / kMaxDigitBits;
  const int digit_bits = (bits + passes - 1) / passes;
  const uint32_t mask = (1U << digit_bits) - 1;
  std::span<Arc> other = workspace.Allocate<Arc>(arcs.size());
  const std::span<uint32_t> starts = workspace.Allocate<uint32_t>(mask + 1);
  for (int shift = 0; shift < bits; shift += digit_bits) {
    std::ranges::fill(starts, 0);
    for (const Arc& arc : arcs) ++starts[(arc.target >> shift) & mask];
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0U);
    for (const Arc& arc : arcs) other[starts[(arc.target >> shift) & mask]++] = arc;
    std::swap(arcs, other);
  }
  return arcs;
}

// Up to this bound, a sum for every target stays in the second-level cache.
constexpr uint32_t kMaxDirectBound = 1 << 17;

// Adds up the repeats, and sorts what is left, in a third of the time that sorting all would take.
std::span<Arc> SumByTarget(std::span<Arc> arcs, uint32_t bound, Workspace& workspace) {
  const std::span<float> sums = workspace.Allocate<float>(bound);
  const std::span<uint64_t> marks = workspace.Allocate<uint64_t>((bound / 64) + 1);
  std::ranges::fill(sums, 0);
  std::ranges::fill(marks, 0);
  for (const Arc& arc : arcs) {
    sums[arc.target] += arc.weight;
    marks[arc.target / 64] |= uint64_t{1} << (arc.target % 64);
  }
  size_t count = 0;
  for (uint32_t word = 0; word < marks.size(); ++word)
    ForEachBit({word, marks[word]},
               [&](uint32_t target) { arcs[count++] = {target, sums[target]}; });
  return arcs.first(count);
}

}  // namespace

PrefixSums::PrefixSums(std::span<Arc> weights, uint32_t bound, Workspace& workspace)
    : keys_(workspace.Allocate<uint32_t>(weights.size())),
      before_(workspace.Allocate<Sums>(weights.size() + 1)) {
  // Repeats overwrite their entry, since whether one comes cannot be foreseen.
  before_[0] = {};
  uint32_t count = 0;
  uint32_t last = kNone;
  double sum = 0;
  const auto order = bound <= kMaxDirectBound ? SumByTarget : SortByTarget;
  for (const Arc& arc : order(weights, bound, workspace)) {
    count += std::exchange(last, arc.target) != arc.target ? 1 : 0;
    keys_[count - 1] = arc.target;
    before_[count].sum = sum += arc.weight;
  }
  keys_ = keys_.first(count);
  for (uint32_t entry = 0; entry < count; ++entry) {
    const double own = Sum({entry, entry + 1});
    before_[entry + 1].squares = before_[entry].squares + (own * own);
  }
}

uint32_t PrefixSums::LowerBound(Slice slice, uint32_t key) const {
  uint32_t first = slice.begin;
  uint32_t count = slice.end - slice.begin;
  for (; count > 1; count -= count / 2)
    first += keys_[first + (count / 2) - 1] < key ? count / 2 : 0;
  return first + (count == 1 && keys_[first] < key ? 1 : 0);
}

}  // namespace coterie
