#pragma once

#include <vector>

#include "common/graph/clustering.h"
#include "common/index/catalog.h"
#include "common/index/community_set.h"
#include "common/index/interests.h"

namespace coterie {

// One COI.
struct CoiId {
  uint32_t level = 0;  // From 0.
  uint32_t number = 0;
};

// The communities of interest of one level. Immutable.
struct CoiLevel {
  Array<uint32_t> coi_of;  // By user.
  CommunityNames names;
  SparseMatrix<CommunityId, UserId> members;         // The best linked to the others first.
  SparseMatrix<CommunityId, CommunityId> neighbors;  // By falling weight.
  Profiles<CommunityId> profiles;                    // The mean of the members'.
  Profiles<CommunityId> highlights;                  // The few interests that set each apart.
};

// All that the questions about communities of interest read. Immutable.
struct CoiIndex {
  static constexpr uint32_t kNeighbors = 10;  // The most alike, to whom each user is linked.

  InterestModel model;
  NameFinder class_names;
  Profiles<UserId> profiles;
  SparseMatrix<UserId, UserId> similarity;  // Undirected, by falling weight.
  Array<float> lengths;                     // Of each user's feature vector.
  SparseMatrix<FeatureId, UserId> holders;  // The users in whose vectors a feature weighs most.
  std::vector<CoiLevel> levels;             // The coarsest first. Each nests in the one before.

  uint32_t finest() const { return static_cast<uint32_t>(levels.size() - 1); }
  bool has_home(Vertex user) const { return user < lengths.size(); }
  CoiId Home(Vertex user, uint32_t level) const { return {level, levels[level].coi_of[user]}; }
};

}  // namespace coterie
