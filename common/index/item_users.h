#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "common/containers/array.h"
#include "common/index/reactions.h"

namespace coterie {

// A count of likes in which each is worth less by a factor of e for every two weeks of its age. It
// is kept as the logarithm of its value in 1970, so it needs no clock, and only ratios mean
// anything.
struct RecentLikes {
  static constexpr double kMicrosOfADecay = 14.0 * kMicrosPerDay;

  double logarithm = 0;  // As of one like in 1970, which is next to none.

  // Adds a like, or with a `sign` of -1 takes it away. Other reactions do not count.
  void Add(const Reaction& reaction, double sign = 1) {
    if (reaction.sense != Sense::kLike) return;
    const double own = static_cast<double>(reaction.time) / kMicrosOfADecay;
    const double most = std::max(logarithm, own);
    const double sum = std::exp(logarithm - most) + (sign * std::exp(own - most));
    // What is left of a difference may be only rounding.
    constexpr double kLeastSum = 1e-9;
    logarithm = sum > kLeastSum ? most + std::log(sum) : 0;
  }

  double Over(const RecentLikes& other) const { return std::exp(logarithm - other.logarithm); }
};

// Who knows each item, and how much it has been liked of late. Immutable.
struct ItemUsers {
  Rows<uint32_t> users;                                 // Ascending.
  Array<RecentLikes> recent;                            // By item. Empty if no like has a time.
  const RowSource<RecentLikes>* live_recent = nullptr;  // If set, in their place.
  // Where the files have no times, Reactions has none for live interests either. This has them, by
  // user.
  Rows<Reaction> live_likes;

  RecentLikes recent_likes(uint32_t item) const {
    if (live_recent != nullptr) return live_recent->read(item);
    return item < recent.size() ? recent[item] : RecentLikes();
  }
};

}  // namespace coterie
