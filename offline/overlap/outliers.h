#pragma once

#include <span>

#include "common/graph/clustering.h"
#include "offline/dataset.h"

namespace coterie {

// One misplaced triple makes a false member. So where all of an entity's triples in a cluster fit
// in other clusters that already have all three of their entities, they move there. That ends a
// membership and starts none. The weakest memberships are tried first.
Clustering ReassignOutliers(std::span<const Tagging> taggings, Clustering clusters);

}  // namespace coterie
