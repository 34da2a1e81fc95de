#pragma once

#include <cstdint>
#include <vector>

#include "common/graph/graph.h"

namespace coterie {

// For each community of `now`, the one of `before` that it carries on, or kNone. Both lead from
// communities to members below `bound`, in ascending order and with positive weights.
//
// Two may match if their weighted Jaccard index is at least 0.2. The most alike are matched first,
// and none twice.
std::vector<uint32_t> MatchCommunities(const Graph& before, const Graph& now, uint32_t bound);

}  // namespace coterie
