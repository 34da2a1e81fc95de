#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/graph/clustering.h"
#include "common/graph/graph.h"
#include "common/index/interests.h"

namespace coterie {

inline constexpr size_t kMaxCoiLevels = 8;

// Communities of interest, and what they were found from.
struct CoiData {
  InterestModel model;
  Profiles profiles;  // By user.
  Graph similarity;   // Undirected, between users.
  // Of the users, the coarsest first. Each nests in the one before.
  std::vector<Clustering> levels;
  std::vector<std::vector<uint32_t>> serials;  // Of each level's COIs.
};

// One COI.
struct CoiId {
  uint32_t level = 0;  // From 0.
  uint32_t number = 0;
};

// What the ids of a level's COIs start with.
inline std::string CoiFamily(uint32_t level) { return "coi-" + std::to_string(level + 1); }

}  // namespace coterie
