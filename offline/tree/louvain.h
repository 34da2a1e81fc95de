#pragma once

#include "common/base/random.h"
#include "common/graph/clustering.h"
#include "offline/progress_callback.h"
#include "offline/tree/flow.h"
#include "offline/tree/node_mover.h"
#include "offline/tree/objectives.h"

namespace coterie {

struct ScoredClustering {
  Clustering clustering;
  FlowGraph contracted;
  double cost = 0;
};

// A flat clustering of low cost, for MapEquation or Modularity.
//
// Nodes move to the neighboring cluster that saves most, and then clusters move as wholes, as in
// the Louvain method. Moves made early are undone by rounds of tuning, in which small pieces of
// clusters and then single nodes move again.
template <typename Objective>
ScoredClustering Cluster(const FlowGraph& graph, const Objective& objective, Random& random,
                         const ProgressCallback& progress = IgnoreProgress);

// The same from `start`, where Cluster starts from single nodes.
template <typename Objective>
ScoredClustering ClusterFrom(const FlowGraph& graph, const Objective& objective, Clustering start,
                             Random& random, const ProgressCallback& progress);

// Improves `start` by moving nodes and then whole clusters, and so stays near it.
template <typename Objective>
ScoredClustering Recluster(const FlowGraph& graph, const Objective& objective, Clustering start,
                           Random& random, const MoveOptions& options = {.settles = true});

}  // namespace coterie
