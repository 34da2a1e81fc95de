#pragma once

#include <span>

#include "common/base/random.h"
#include "common/graph/clustering.h"
#include "offline/tree/flow.h"

// Sorts the nodes of a graph, each of which stands for many vertices, into a few groups.

namespace coterie {

struct GroupLimits {
  uint32_t fewest = 2;  // If the graph allows.
  uint32_t most = 0;
  double resolution = 1;
  double least_support = 0;
  // A group with less joins another, if it is linked to any.
  double least_linked_support = 0;
};

// The group with the least support joins the one that it is linked to best, or for want of links
// the next smallest, until all are within the limits. `supports` are those of the nodes.
Clustering JoinSmallest(const Graph& links, std::span<const double> supports,
                        const GroupLimits& limits);

// By modularity, and then by JoinSmallest. `part` is some of a contracted graph of undirected flow,
// and is taken as a graph of its own. The group with the most support is the first, and those that
// stand apart best follow. A single group means that there is no division.
Clustering GroupByModularity(const FlowGraph& part, std::span<const double> supports,
                             const GroupLimits& limits, Random& random);

}  // namespace coterie
