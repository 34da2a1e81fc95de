#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/graph/clustering.h"

namespace coterie {

// The COIs of an earlier index, changed where they no longer fit the graph. `earlier` has for each
// level each user's COI, or kNone. `is_changed` is 1 for each user who is new or has other
// neighbors. The result is as DivideIntoCois promises.
//
// A new user joins the COI that they are linked to most. If that is full, a member who is nearly as
// well off elsewhere makes room, or else it sheds the part that stands apart best.
std::vector<Clustering> RepairCois(const Graph& similarity, std::span<const uint32_t> caps,
                                   const std::vector<std::vector<uint32_t>>& earlier,
                                   std::span<const uint8_t> is_changed, uint64_t seed);

}  // namespace coterie
