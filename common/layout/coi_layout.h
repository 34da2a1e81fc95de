#pragma once

#include <vector>

#include "common/graph/clustering.h"
#include "common/index/coi.h"

namespace coterie {

// Communities of interest, and what they were found from.
struct CoiData {
  InterestModel model;
  Profiles<UserId> profiles;
  Graph similarity;                            // Undirected, between users.
  std::vector<Clustering> levels;              // Of the users, the coarsest first.
  std::vector<std::vector<uint32_t>> serials;  // Of each level's COIs.
};

CoiIndex LayOutCois(const CoiData& data);

}  // namespace coterie
