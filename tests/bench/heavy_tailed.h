#pragma once

#include <cstdint>

#include "common/base/random.h"
#include "tests/support/process.h"
#include "tests/support/temp_folder.h"

namespace coterie {

// A rank below `count`, with a chance that falls as rank^-exponent. The exponent is below 1.
uint32_t Zipf(uint32_t count, double exponent, Random& random);

// A count of up to 5,000, by a Pareto law of shape 1.5.
uint32_t Pareto(double mean, Random& random);

struct NetworkSize {
  uint32_t users = 0;
  uint32_t items = 0;
  uint32_t tags = 0;
};

// Writes links and taggings into `folder`, and returns their flags for `coterie-index build`.
//
// A user follows about 10 others and makes about 20 taggings, by Pareto laws of shape 1.5. Whom
// they follow, and which item and tag they use, goes by Zipf's law; the tag of rank r is named
// "tag<r>". A user repeats their last tag half of the time.
Arguments WriteHeavyTailedNetwork(const TempFolder& folder, NetworkSize size);

}  // namespace coterie
