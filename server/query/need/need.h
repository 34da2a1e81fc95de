#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "common/index/community_tree.h"

namespace coterie {

// Some share of a whole, on one vertex.
struct Share {
  Position position = 0;
  double weight = 0;
};

// What someone cares about: distinct vertices with positive weights that sum to 1, heaviest first.
using Need = std::vector<Share>;

// All of a need of up to `count` vertices. Of a larger one, those at so many even steps along its
// weight, each with the weight of its steps.
inline Need EvenSample(const Need& need, size_t count) {
  if (need.size() <= count) return need;
  Need sample;
  double steps = 0;
  for (const Share& share : need) {
    const double before = std::exchange(steps, steps + (share.weight * static_cast<double>(count)));
    if (const double own = std::ceil(steps) - std::ceil(before); own > 0)
      sample.push_back({share.position, own / static_cast<double>(count)});
  }
  return sample;
}

}  // namespace coterie
