#include "offline/cocited/branch_miner.h"

#include <algorithm>

#include "common/base/sequences.h"
#include "common/containers/bits.h"

namespace coterie {
namespace {

COTERIE_COUNTS_BITS uint32_t Intersect(const uint64_t* a, const uint64_t* b,
                                       std::span<uint64_t> both) {
  uint32_t count = 0;
  for (size_t i = 0; i < both.size(); ++i) {
    both[i] = a[i] & b[i];
    count += std::popcount(both[i]);
  }
  return count;
}

COTERIE_COUNTS_BITS void CountSupports(std::span<const uint64_t> holders, const uint64_t* bitmaps,
                                       std::span<const uint32_t> columns, uint32_t* supports) {
  for (const uint32_t column : columns) {
    const uint64_t* bitmap = bitmaps + (column * holders.size());
    uint32_t count = 0;
    for (size_t i = 0; i < holders.size(); ++i) count += std::popcount(holders[i] & bitmap[i]);
    *supports++ = count;
  }
}

bool IsWithin(std::span<const uint64_t> holders, const uint64_t* bitmap) {
  for (size_t i = 0; i < holders.size(); ++i) {
    if ((holders[i] & ~bitmap[i]) != 0) return false;
  }
  return true;
}

}  // namespace

BranchMiner::BranchMiner(const Graph& transactions, const Graph& citers, uint32_t min_support)
    : transactions_(transactions),
      citers_(citers),
      min_support_(min_support),
      counts_(citers.size()),
      frames_(1) {}

void BranchMiner::Project(uint32_t item) {
  const std::span<const Arc> citers = citers_[item];
  const auto for_each_frequent = [&](auto visit) {
    for (size_t holder = 0; holder < citers.size(); ++holder) {
      for (const Arc& other : transactions_[citers[holder].target]) {
        if (citers_[other.target].size() < min_support_) break;
        visit(holder, other.target);
      }
    }
  };
  std::vector<uint32_t> met;
  for_each_frequent([&](size_t /*holder*/, uint32_t other) {
    if (counts_[other]++ == 0) met.push_back(other);
  });
  set_.clear();
  column_items_.clear();
  for (const uint32_t other : met) {
    if (counts_[other] < min_support_) continue;
    if (counts_[other] == citers.size()) {
      set_.push_back(other);
    } else {
      column_items_.push_back(other);
    }
  }
  // Rarer items first, so that the deep steps have few holders.
  std::ranges::sort(column_items_, {}, [&](uint32_t other) {
    return std::tuple(other < item, counts_[other], other);
  });
  for (const uint32_t other : met) counts_[other] = 0;

  Frame& root = frames_[0];
  root.columns = Iota(column_items_.size());
  root.first_open =
      std::ranges::count_if(column_items_, [&](uint32_t other) { return other > item; });
  words_ = (citers.size() + 63) / 64;
  root.holders.assign(words_, UINT64_MAX);
  root.holders.back() >>= (64 * words_) - citers.size();
  if (root.first_open == root.columns.size()) return;

  bitmaps_.assign(words_ * column_items_.size(), 0);
  supports_.resize(column_items_.size());
  for (const uint32_t column : root.columns) counts_[column_items_[column]] = column + 1;
  for_each_frequent([&](size_t holder, uint32_t other) {
    if (counts_[other] > 0)
      bitmaps_[((counts_[other] - 1) * words_) + (holder / 64)] |= uint64_t{1} << (holder % 64);
  });
  for (const uint32_t other : column_items_) counts_[other] = 0;
}

bool BranchMiner::Extend(size_t depth, const Visitor& visit) {
  if (frames_.size() == depth + 1) frames_.emplace_back();
  const Frame& frame = frames_[depth];
  Frame& child = frames_[depth + 1];
  child.holders.resize(words_);
  const std::span<const uint32_t> columns = frame.columns;
  const size_t set_size = set_.size();
  for (size_t i = frame.first_open; i < columns.size(); ++i) {
    const uint32_t support =
        Intersect(frame.holders.data(), &bitmaps_[columns[i] * words_], child.holders);
    if (std::ranges::any_of(columns.first(i), [&](uint32_t column) {
          return IsWithin(child.holders, &bitmaps_[column * words_]);
        }))
      continue;

    set_.push_back(column_items_[columns[i]]);
    child.columns.clear();
    CountSupports(child.holders, bitmaps_.data(), columns.subspan(i + 1), &supports_[0]);
    for (size_t later = i + 1; later < columns.size(); ++later) {
      const uint32_t count = supports_[later - i - 1];
      if (count == support) {
        set_.push_back(column_items_[columns[later]]);
      } else if (count >= min_support_) {
        child.columns.push_back(columns[later]);
      }
    }
    if (!visit(set_, child.holders, support)) return false;
    if (const size_t open = child.columns.size(); open > 0) {
      CountSupports(child.holders, bitmaps_.data(), columns.first(i), &supports_[0]);
      for (size_t earlier = 0; earlier < i; ++earlier) {
        if (supports_[earlier] >= min_support_) child.columns.push_back(columns[earlier]);
      }
      std::ranges::rotate(child.columns, child.columns.begin() + static_cast<ptrdiff_t>(open));
      child.first_open = child.columns.size() - open;
      if (!Extend(depth + 1, visit)) return false;
    }
    set_.resize(set_size);
  }
  return true;
}

bool BranchMiner::Mine(uint32_t item, const Visitor& visit) {
  // Items with the same citers are in the same sets, so only the last of them has a branch.
  if (item + 1 < citers_.size() &&
      std::ranges::equal(citers_[item], citers_[item + 1], {}, &Arc::target, &Arc::target))
    return true;
  Project(item);
  return visit(set_, frames_[0].holders, Size32(citers_[item])) && Extend(0, visit);
}

}  // namespace coterie
