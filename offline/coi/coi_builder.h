#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/coi.h"
#include "offline/dataset.h"
#include "offline/progress_callback.h"

namespace coterie {

// One level for each of `caps`, which must fall. No COI exceeds its cap, and the levels nest. A
// user with no link is a COI of their own.
std::vector<Clustering> DivideIntoCois(const Graph& similarity, std::span<const uint32_t> caps,
                                       uint64_t seed,
                                       const ProgressCallback& progress = IgnoreProgress);

// Links each user to the ten whose items and classes are most like theirs, and divides that graph.
CoiData BuildCois(const Dataset& dataset, const Graph& interests, std::span<const uint32_t> caps,
                  uint64_t seed, const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
