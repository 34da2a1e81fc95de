// The two parts of the normalized discounted cumulative gain, where a result is wanted or not.

#pragma once

#include <cmath>
#include <cstddef>

namespace coterie {

// What a wanted result gains at a place, counted from 0.
inline double DiscountedGain(size_t place) { return 1 / std::log2(place + 2); }

// The gain of a ranking that starts with so many wanted results.
inline double IdealGain(size_t wanted) {
  double gain = 0;
  for (size_t place = 0; place < wanted; ++place) gain += DiscountedGain(place);
  return gain;
}

}  // namespace coterie
