#pragma once

#include <vector>

#include "common/index/community_tree.h"

namespace coterie {

// Some share of a whole, on one vertex.
struct Share {
  Position position = 0;
  double weight = 0;
};

// What someone cares about: distinct vertices with positive weights that sum to 1, heaviest first.
using Need = std::vector<Share>;

}  // namespace coterie
