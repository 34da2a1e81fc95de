#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/layout/coi_layout.h"
#include "common/mpi/communicator.h"
#include "offline/dataset.h"
#include "offline/progress_callback.h"

namespace coterie {

// One level for each of `caps`, which must fall. Each COI is connected and within its cap, and the
// levels nest. A user with no link is a COI of their own. `trials` is as for Harmonize.
std::vector<Clustering> DivideIntoCois(const Graph& similarity, std::span<const uint32_t> caps,
                                       uint64_t seed, uint32_t trials = 0,
                                       const ProgressCallback& progress = IgnoreProgress);

// All but the levels: links each user to the ten whose items and classes are most like theirs.
CoiData LinkBySimilarity(const Dataset& dataset, const Graph& interests,
                         Communicator& communicator = SingleProcess(),
                         const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
