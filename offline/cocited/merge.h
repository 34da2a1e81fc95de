#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/graph/graph.h"
#include "offline/cocited/closed_sets.h"
#include "offline/cocited/incoherence.h"
#include "offline/progress_callback.h"

namespace coterie {

struct MergedSets {
  ClosedSets communities;          // Those with the most followers first.
  std::vector<uint32_t> group_of;  // For each perfect community, the one that it is part of.
};

// Algorithm 1: merges the two communities of least incoherence until no two are within the
// threshold. A merged core's members leave its followers. Two whose result would have no follower,
// or be less dense than `options` allow, are not merged.
//
// Communities are numbered as they arise, and ties go to the pair whose newer one is oldest, and
// then whose older one is.
//
// One merge changes all later ones, so a small change to the links would give other communities.
// `earlier` is empty, or has each perfect community's group in an earlier index, or kNone. Merges
// within those groups then come first.
MergedSets MergeCommunities(const Graph& links, const ClosedSets& perfect,
                            const MergeOptions& options, std::span<const uint32_t> earlier = {},
                            const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
