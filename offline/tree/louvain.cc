#include "offline/tree/louvain.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "common/base/sequences.h"
#include "offline/tree/node_mover.h"

namespace coterie {
namespace {

// Tuning stops when a round saves less than this many bits for each unit of flow.
constexpr double kMinRoundGain = 2e-3;
constexpr int kMaxRounds = 10;

// A large graph's modules are divided again, or are many, and its late rounds cost seconds.
constexpr double kMinRoundGainIfLarge = 0.03;

// The number of rounds is not known ahead, so progress assumes that each leaves this share.
constexpr double kWorkLeftAfterARound = 0.6;

// Moves nodes, then clusters, then clusters of those, until nothing merges.
template <typename Objective>
ScoredClustering Coarsen(const FlowGraph& graph, const Objective& objective, Clustering start,
                         Random& random, Communicator& communicator,
                         Until until = Until::kGainsAreSmall) {
  ScoredClustering result{
      .clustering = MoveNodes(graph, objective, std::move(start), random, communicator, until)};
  result.contracted = Contract(graph, result.clustering, communicator);
  while (true) {
    const uint32_t count = result.clustering.count;
    const Clustering groups = MoveNodes(result.contracted, objective, Clustering::Singletons(count),
                                        random, communicator);
    if (groups.count == count) break;
    result.clustering = result.clustering.GroupedBy(groups);
    result.contracted = Contract(result.contracted, groups, communicator);
  }
  double total_enter = 0;
  for (const Flow& module : result.contracted.nodes) {
    result.cost += Objective::ModuleCost(module);
    total_enter += module.enter;
  }
  result.cost += objective.IndexCost(total_enter);
  return result;
}

// Breaks each cluster into tightly knit pieces, and lets those move.
template <typename Objective>
Clustering MovePieces(const FlowGraph& graph, const Objective& objective,
                      const Clustering& clustering, Random& random, Communicator& communicator) {
  const Clustering pieces = MoveNodes(WithoutLinksBetween(graph, clustering), objective,
                                      Clustering::Singletons(graph.size()), random, communicator);
  return pieces.GroupedBy(Coarsen(Contract(graph, pieces, communicator), objective,
                                  pieces.Within(clustering), random, communicator)
                              .clustering);
}

}  // namespace

template <typename Objective>
ScoredClustering Cluster(const FlowGraph& graph, const Objective& objective, Random& random,
                         Communicator& communicator, const ProgressCallback& progress) {
  return ClusterFrom(graph, objective, Clustering::Singletons(graph.size()), random, communicator,
                     progress);
}

template <typename Objective>
ScoredClustering ClusterFrom(const FlowGraph& graph, const Objective& objective, Clustering start,
                             Random& random, Communicator& communicator,
                             const ProgressCallback& progress) {
  double visits = 0;
  for (const Flow& node : graph.nodes) visits += node.visits;
  ScoredClustering best = Coarsen(graph, objective, std::move(start), random, communicator);
  for (int round = 0; round < kMaxRounds && best.clustering.count > 1; ++round) {
    progress(1 - std::pow(kWorkLeftAfterARound, round + 1));
    const double cost = best.cost;
    best = Coarsen(graph, objective,
                   MovePieces(graph, objective, best.clustering, random, communicator), random,
                   communicator);
    if (cost - best.cost <=
        (graph.size() < kLargeGraph ? kMinRoundGain : kMinRoundGainIfLarge) * visits)
      break;
  }
  return best;
}

template <typename Objective>
ScoredClustering Recluster(const FlowGraph& graph, const Objective& objective, Clustering start,
                           Random& random, Communicator& communicator) {
  return Coarsen(graph, objective, std::move(start), random, communicator, Until::kSettled);
}

template ScoredClustering ClusterFrom(const FlowGraph&, const MapEquation&, Clustering, Random&,
                                      Communicator&, const ProgressCallback&);
template ScoredClustering Recluster(const FlowGraph&, const MapEquation&, Clustering, Random&,
                                    Communicator&);
template ScoredClustering Cluster(const FlowGraph&, const MapEquation&, Random&, Communicator&,
                                  const ProgressCallback&);
template ScoredClustering Cluster(const FlowGraph&, const Modularity&, Random&, Communicator&,
                                  const ProgressCallback&);

}  // namespace coterie
