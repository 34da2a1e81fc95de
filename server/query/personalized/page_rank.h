#pragma once

#include <cstdint>
#include <vector>

#include "common/index/tree_index.h"
#include "server/query/personalized/need.h"

namespace coterie {

struct PageRankOptions {
  double restart = 0.3;
  // The links to push along, beyond those of the need's own vertices.
  uint64_t budget = 6000;
};

// The need's personalized PageRank, by local pushes (Andersen, Chung and Lang, 2006). The largest
// residuals for their cost go first, until the budget is spent, so the work follows the need and
// not the graph. Each weight is at most the true one, and the result has only vertices that were
// pushed from.
std::vector<Share> PersonalizedPageRank(const OrderedGraph& graph, const Need& need,
                                        const PageRankOptions& options);

}  // namespace coterie
