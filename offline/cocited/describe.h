#pragma once

#include "common/index/community_set.h"
#include "offline/cocited/closed_sets.h"

namespace coterie {

// Adds each community's support, density and tags, and each member's links within it. `tag_counts`
// leads from each vertex to its tags, by their use.
CommunitySet DescribeCoCited(ClosedSets sets, bool are_perfect, const Graph& links,
                             const Graph& tag_counts, uint32_t tags);

}  // namespace coterie
