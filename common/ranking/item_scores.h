#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/base/times.h"
#include "common/index/reactions.h"
#include "common/index/related_items.h"

// The parts of a recommendation's score that a server computes, and a build too as it tunes them.

namespace coterie {

// Multiplies the weight of the k-th latest by k^-exponent. Those of one time share their places.
void WeighByRecency(std::span<Arc> items, std::span<const Micros> times, double exponent);

// A user's `items`, which ascend, without those that they dislike, and with the weight of the k-th
// latest multiplied by k^-exponent.
std::vector<Arc> ByRecency(std::span<const Arc> items, std::span<const Reaction> reactions,
                           double exponent);

// Where a walk starts for someone who has `own`: the heaviest first, with a sum of 1. Square roots
// damp heavily played items.
std::vector<Arc> AsStarts(std::span<const Arc> own);

// What WeighByRecency must be given ahead of AsStarts, for a start to count by k^-recency.
inline double RecencyBeforeRoots(double recency) { return 2 * recency; }

// Divides each start's weight by the sum of its neighbors' to the power of `evenness`, so that an
// item with strong ties does not drown out the others.
void EvenOut(const RelatedItems& related, double evenness, std::span<Arc> starts);

// Adds the low-rank score to that of the walk, and weighs the sum by popularity and trend.
class ItemBlend {
 public:
  // Only the walk's best so many are blended. What any blend brings to the top is nearly always
  // among them.
  static constexpr uint32_t kCandidates = 200;
  // Each of the two scores is scaled by its greatest among the walk's best so many.
  static constexpr uint32_t kLeaders = 100;

  // Both scores of one item, each scaled.
  struct Parts {
    float walk = 0;
    float low_rank = 0;
    float log_users = 0;
    float log_recent_share = 0;
    float bestselling = 0;  // Its recent likes beside the most, if it is among the bestsellers.

    // Without `bestselling`. Above 0, if `walk` is.
    float Blend(const RankingSettings& settings) const;
  };

  // `leaders` have their scores by the walk from `starts`, the best first. `related` must outlive
  // this.
  ItemBlend(const RelatedItems& related, std::span<const Arc> starts, std::span<const Arc> leaders);

  // For each item with its score by the walk.
  std::vector<Parts> PartsOf(std::span<const Arc> items) const;

 private:
  // Nothing for an item that has no factors.
  std::optional<float> LowRankScore(uint32_t item) const;

  const RelatedItems& related_;
  std::vector<float> profile_;
  float best_walk_ = 1;
  float best_low_rank_ = 0;
};

}  // namespace coterie
