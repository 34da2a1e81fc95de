#pragma once

#include <span>

#include "common/base/random.h"
#include "common/graph/clustering.h"
#include "offline/tree/flow.h"

namespace coterie {

struct MoveOptions {
  // Whether moves in a large graph go on until none is left, and not only while their gains are
  // large. A later run from the result then changes little.
  bool settles = false;
  // If it is not empty, 1 for the nodes to begin with. Others are tried once a neighbor has moved.
  std::span<const uint8_t> is_due;
};

// Moves nodes from the clusters of `start` to the neighboring cluster that saves most, while that
// lowers the cost of `objective`, which is MapEquation or Modularity.
//
// If the graph is worth dividing, its nodes go in batches: all of a batch choose at once, on the
// ranks that have their rows, and then every rank makes each move that still saves. So the cost
// never rises.
template <typename Objective>
Clustering MoveNodes(const FlowGraph& graph, const Objective& objective, Clustering start,
                     Random& random, const MoveOptions& options = {});

}  // namespace coterie
