#pragma once

#include <algorithm>
#include <cmath>

#include "common/index/item_users.h"

namespace coterie {

// How much each item has been liked of late. Immutable.
struct Trend {
  static constexpr size_t kBestsellers = 60;

  // By item: its likes, each worth less by a factor of e for every two weeks before `now`.
  Array<float> likes;
  const RowSource<float>* live_likes = nullptr;  // If set, in their place.
  Array<uint32_t> bestsellers;                   // Those with the most, in no order.
  // It moves only with a new version, so a live like adds at most 1, and ages no other.
  Micros now = kNoTime;

  float likes_of(uint32_t item) const {
    if (live_likes != nullptr) return live_likes->read(item);
    return item < likes.size() ? likes[item] : 0;
  }

  // What a live reaction adds to its item's likes.
  float WeightOf(const Reaction& reaction) const {
    if (reaction.sense != Sense::kLike) return 0;
    const auto age = static_cast<double>(std::max<Micros>(0, now - reaction.time));
    return static_cast<float>(std::exp(-age / RecentLikes::kMicrosOfADecay));
  }
};

}  // namespace coterie
