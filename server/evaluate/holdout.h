#pragma once

#include <vector>

#include "common/graph/graph.h"
#include "common/index/reactions.h"
#include "server/evaluate/evaluation.h"

namespace coterie {

// The likes that are known, and some that are to be found. Both are by user, in ascending order.
struct Holdout {
  Graph kept;
  Graph held_out;
  // By user, the time of their first like that is held out, or kNoTime. What else they did from
  // then on is not known yet either.
  std::vector<Micros> cutoffs;
  HeldOutBy by{};
};

// Holds out the latest tenth, and at least one, of the likes of each user who has three or more.
// Among those of one time, or of none, it draws at random.
Holdout HoldOutLatest(const Rows<Arc>& likes, const Reactions& reactions, uint64_t seed);

// By the calendar where that can be done, and otherwise as above.
Holdout HoldOut(const Rows<Arc>& likes, const Reactions& reactions, uint64_t seed);

}  // namespace coterie
