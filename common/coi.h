#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/clustering.h"
#include "common/graph.h"
#include "common/interests.h"

namespace coterie {

inline constexpr size_t kMaxCoiLevels = 8;

// Communities of interest, and what they were found from.
struct CoiData {
  InterestModel model;
  Profiles profiles;  // By user.
  Graph similarity;   // Undirected, between users.
  std::vector<Clustering>
      levels;  // Of the users, the coarsest first. Each nests in the one before.
};

// One COI.
struct CoiId {
  uint32_t level = 0;  // From 0.
  uint32_t number = 0;
};

// As in "coi-3-2-17": of index version 3, at the second level, the 17th.
struct CoiName {
  uint32_t version = 0;
  CoiId id;

  static constexpr std::string_view kPrefix = "coi-";

  static std::optional<CoiName> Parse(std::string_view text);
  std::string ToString() const;
};

}  // namespace coterie
