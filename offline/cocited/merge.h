#pragma once

#include <cstdint>

#include "common/graph.h"
#include "offline/cocited/closed_sets.h"
#include "offline/cocited/incoherence.h"
#include "offline/progress_callback.h"

namespace coterie {

// Algorithm 1 on the first `count` of `perfect`: merges the two communities of least incoherence
// until no two are within the threshold. A merged core's members leave its followers. The result
// has those with the most followers first.
//
// Communities are numbered as they arise, and ties go to the pair whose newer one is oldest, and
// then whose older one is.
ClosedSets MergeCommunities(const Graph& links, const ClosedSets& perfect, uint32_t count,
                            const MergeOptions& options,
                            const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
