#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "common/base/feedback.h"
#include "common/containers/array.h"
#include "common/graph/graph.h"

namespace coterie {

// What the weight of an interest leaves unsaid: when it was, or that it is no like.
struct Reaction {
  uint32_t target = 0;  // The item.
  Sense sense = Sense::kNeutral;
  Micros time = kNoTime;

  static Reaction Of(uint32_t item, const Feedback& feedback) {
    const bool says_more = feedback.sense != Sense::kLike || feedback.time() != kNoTime;
    return {item, says_more ? feedback.sense : Sense::kNeutral, feedback.time()};
  }

  // Whether the user has met the item, and does not like it.
  bool is_passed_over() const { return sense == Sense::kSeen || sense == Sense::kDislike; }
  // Whether it is not to be offered to them, where what they saw before `seen_since` may be.
  bool Bars(Micros seen_since) const {
    return sense == Sense::kDislike ||
           (sense == Sense::kSeen && (time == kNoTime || time >= seen_since));
  }
  bool operator==(const Reaction&) const = default;
};

// By user, in ascending order: the likes that have a time, the dislikes, and the items only seen.
// It has no rows if there are none of those. Immutable.
struct Reactions : Rows<Reaction> {
  uint8_t has_times = 0;  // 1 if any like has one.
};

// In a row. Its sense is kNeutral if there is none.
inline Reaction ReactionTo(std::span<const Reaction> row, uint32_t item) {
  const auto found = std::ranges::lower_bound(row, item, {}, &Reaction::target);
  return found != row.end() && found->target == item ? *found : Reaction{item};
}

inline Feedback FeedbackOf(float like_weight, const Reaction& reaction) {
  return Feedback::Of(reaction.is_passed_over() ? reaction.sense : Sense::kLike, like_weight,
                      reaction.time);
}

// The time of each of a user's `items`, which ascend.
inline std::vector<Micros> TimesOf(std::span<const Arc> items, std::span<const Reaction> row) {
  std::vector<Micros> times;
  times.reserve(items.size());
  auto reaction = row.begin();
  for (const Arc& item : items) {
    while (reaction != row.end() && reaction->target < item.target) ++reaction;
    const bool has_time =
        reaction != row.end() && reaction->target == item.target && reaction->sense == Sense::kLike;
    times.push_back(has_time ? reaction->time : kNoTime);
  }
  return times;
}

}  // namespace coterie
