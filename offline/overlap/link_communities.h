#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/graph/clustering.h"
#include "common/index/community_set.h"
#include "offline/dataset.h"
#include "offline/overlap/line_graph.h"
#include "offline/progress_callback.h"
#include "offline/tree/flow.h"

namespace coterie {

// Two-level Infomap on the line graph of `taggings`, with the largest cluster first.
//
// `earlier` is empty, or has each triple's cluster in an earlier index, or kNone. Those clusters
// are then adjusted and kept, as far as their code is nearly as short as that of fresh ones.
Clustering ClusterTriples(std::span<const Tagging> taggings, const FlowGraph& line_graph,
                          std::span<const uint32_t> earlier, uint64_t seed,
                          const ProgressCallback& progress = IgnoreProgress);

// The same with no line graph: triples keep their `earlier` clusters, and each new one joins that
// which it is most like.
Clustering AdjustTriples(std::span<const Tagging> taggings, std::vector<uint32_t> earlier,
                         const LineGraphOptions& options, uint64_t seed);

// Each entity is in every community that holds one of its taggings.
CommunitySet GatherMembers(std::span<const Tagging> taggings, const Clustering& clusters);

}  // namespace coterie
