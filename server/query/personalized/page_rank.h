#pragma once

#include <vector>

#include "common/index/ordered_graph.h"
#include "server/query/need/need.h"
#include "server/query/workspace.h"

namespace coterie {

// The need's personalized PageRank, by local pushes (Andersen, Chung and Lang, 2006). The largest
// residuals for their cost go first, until the budget is spent, so the work follows the need and
// not the graph. Each weight is at most the true one, and the result has only vertices that were
// pushed from.
std::vector<Share> PersonalizedPageRank(const OrderedGraph& graph, const Need& need,
                                        Workspace& workspace);

}  // namespace coterie
