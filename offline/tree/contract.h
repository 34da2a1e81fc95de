#pragma once

#include <span>

#include "common/graph/clustering.h"
#include "offline/tree/flow.h"

namespace coterie {

// A graph with a row for each of `groups`: the sum of its vertices' rows, once `map` has turned
// their targets into groups.
DividedGraph SumRowsByGroup(const DividedGraph& graph, std::span<const uint32_t> group_of,
                            uint32_t groups, const RowMapper& map);

// The graph with one node for each cluster.
FlowGraph Contract(const FlowGraph& graph, const Clustering& clustering);

// Only its nodes, which takes less work.
std::vector<Flow> ClusterFlows(const FlowGraph& graph, const Clustering& clustering);

// The links within clusters.
DividedGraph LinksWithin(const DividedGraph& links, const Clustering& clustering);

}  // namespace coterie
