#pragma once

#include <vector>

#include "common/containers/string_list.h"
#include "common/index/past_changes.h"
#include "coterie/v1/changes.pb.h"

namespace coterie {

// Compacts the log into the changes that a build must make again to its files: the last for each
// row, and what later ones have left of each for an entity. Nothing of a removed entity stays.
// Interests and events are not among them, but for removals: they are Interactions.
class StandingChanges {
 public:
  // For each change that had an effect, in order.
  void Add(const v1::Change& change, Micros logged_at);

  // Brings those of `past` up to date.
  void Finish(PastChanges& past) const;

 private:
  StringList changes_;  // Serialized.
  std::vector<Micros> times_;
};

}  // namespace coterie
