#pragma once

#include <cstdint>
#include <vector>

#include "common/index/coi.h"
#include "common/index/community_names.h"
#include "server/snapshot/name_finder.h"

namespace coterie {

// The COIs of one level.
struct CoiLevel {
  Graph members;        // The best linked to the others first.
  Graph neighbors;      // By falling weight.
  Profiles profiles;    // The mean of the members'.
  Profiles highlights;  // The few interests that set each apart.
};

// All that the questions about communities of interest need, in memory. Immutable.
struct CoiIndex {
  explicit CoiIndex(CoiData stored);

  uint32_t finest() const { return static_cast<uint32_t>(levels.size() - 1); }
  CoiId Home(Vertex user, uint32_t level) const {
    return {level, data.levels[level].cluster_of[user]};
  }

  CoiData data;  // With each user's neighbors by falling weight.
  std::vector<CoiLevel> levels;
  std::vector<CommunityNames> names;  // By level.
  NameFinder class_names;
  std::vector<float> lengths;  // Of each user's feature vector.
  Graph holders;               // From each feature to the users in whose vectors it weighs most.
};

}  // namespace coterie
