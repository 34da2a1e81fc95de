#pragma once

#include <span>

#include "common/graph/graph.h"
#include "server/query/workspace.h"

namespace coterie {

// Weights on a few of many numbers, sorted, so that any range of them is summed at once.
class PrefixSums {
 public:
  // The entries in [begin, end).
  struct Slice {
    uint32_t begin = 0;
    uint32_t end = 0;
  };

  // The targets of `weights` are below `bound`, and repeats add up. It uses them as scratch memory.
  PrefixSums(std::span<Arc> weights, uint32_t bound, Workspace& workspace);

  Slice all() const { return {0, static_cast<uint32_t>(keys_.size())}; }
  uint32_t key(uint32_t entry) const { return keys_[entry]; }

  // The first entry of `slice` whose key is at least `key`, or its end.
  uint32_t LowerBound(Slice slice, uint32_t key) const;

  double Sum(Slice slice) const { return before_[slice.end].sum - before_[slice.begin].sum; }
  double SumOfSquares(Slice slice) const {
    return before_[slice.end].squares - before_[slice.begin].squares;
  }

 private:
  struct Sums {
    double sum = 0;
    double squares = 0;
  };

  std::span<uint32_t> keys_;
  std::span<Sums> before_;
};

}  // namespace coterie
