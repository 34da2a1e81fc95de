#pragma once

#include <vector>

#include "common/index/item_users.h"
#include "common/index/related_items.h"
#include "common/mpi/communicator.h"
#include "offline/progress_callback.h"

namespace coterie {

struct RelateOptions {
  double backwards = 0;               // As in RankingSettings.
  const Reactions* times = nullptr;   // Required with that.
  std::vector<bool> wanted;           // If it is not empty, only these items get neighbors.
  const Graph* by_content = nullptr;  // The neighbors of items that have no users.
};

// `known` leads from each user to their items in ascending order; its weights do not count. The
// work for each of its arcs has a bound: a very popular item is judged by its least active users,
// and a very active user by a part of their items. Only the root rank gets the neighbors.
RelatedItems RelateItems(const Graph& known, uint32_t items, const RelateOptions& options = {},
                         Communicator& communicator = SingleProcess(),
                         const ProgressCallback& progress = IgnoreProgress);

ItemUsers LayOutItemUsers(const Graph& known, const Reactions& reactions, Rows<Reaction> live_likes,
                          uint32_t items);

// As of the likes before `until`. A few that are dated too late, or a pause in all likes, age
// nothing.
Trend MeasureTrend(const Reactions& reactions, uint32_t items, Micros until = kLatestTime);

// For each item, its likes, of which each counts half as much for every twentieth of all likes that
// have come since. So it needs no unit of time.
std::vector<double> LikesByLateness(const Reactions& reactions, uint32_t items);

}  // namespace coterie
