#pragma once

#include <span>
#include <vector>

#include "common/containers/local_map.h"
#include "common/index/coi.h"
#include "server/query/coi/seeker.h"
#include "server/query/workspace.h"

namespace coterie {

// Which items a seeker is likely to like and has not met yet. The seeker must have no targets. An
// item scores the cubed cosines of those of the seeker's nearest users who have it.
class Forecast {
 public:
  Forecast(const CoiIndex& index, const Seeker& seeker, Workspace& workspace);

  // The sum of the scores of those of `items` that have not been met.
  double Promise(std::span<const Arc> items) const;

  // Returns `items`, those that were most promising first, and counts them as met.
  std::vector<Arc> Meet(std::span<const Arc> items);

 private:
  LocalMap<float> scores_;
};

}  // namespace coterie
