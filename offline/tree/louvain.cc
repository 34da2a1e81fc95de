#include "offline/tree/louvain.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "common/base/sequences.h"
#include "offline/tree/contract.h"
#include "offline/tree/settings.h"

namespace coterie {
namespace {

// The number of rounds is not known ahead, so progress assumes that each leaves this share.
constexpr double kWorkLeftAfterARound = 0.6;

// Breaks each cluster into tightly knit pieces, and lets those move.
template <typename Objective>
Clustering MovePieces(const FlowGraph& graph, const Objective& objective,
                      const Clustering& clustering, Random& random) {
  const Clustering pieces =
      MoveNodes({graph.nodes, LinksWithin(graph.links, clustering), graph.scale}, objective,
                Clustering::Singletons(graph.size()), random);
  return pieces.GroupedBy(
      Recluster(Contract(graph, pieces), objective, pieces.Within(clustering), random, {})
          .clustering);
}

}  // namespace

template <typename Objective>
ScoredClustering Recluster(const FlowGraph& graph, const Objective& objective, Clustering start,
                           Random& random, const MoveOptions& options) {
  ScoredClustering result{.clustering =
                              MoveNodes(graph, objective, std::move(start), random, options)};
  result.contracted = Contract(graph, result.clustering);
  while (true) {
    const uint32_t count = result.clustering.count;
    const Clustering groups =
        MoveNodes(result.contracted, objective, Clustering::Singletons(count), random);
    if (groups.count == count) break;
    result.clustering = result.clustering.GroupedBy(groups);
    result.contracted = Contract(result.contracted, groups);
  }
  double total_enter = 0;
  for (const Flow& module : result.contracted.nodes) {
    result.cost += Objective::ModuleCost(module);
    total_enter += module.enter;
  }
  result.cost += objective.IndexCost(total_enter);
  return result;
}

template <typename Objective>
ScoredClustering Cluster(const FlowGraph& graph, const Objective& objective, Random& random,
                         const ProgressCallback& progress) {
  return ClusterFrom(graph, objective, Clustering::Singletons(graph.size()), random, progress);
}

template <typename Objective>
ScoredClustering ClusterFrom(const FlowGraph& graph, const Objective& objective, Clustering start,
                             Random& random, const ProgressCallback& progress) {
  double visits = 0;
  for (const Flow& node : graph.nodes) visits += node.visits;
  ScoredClustering best = Recluster(graph, objective, std::move(start), random, {});
  for (int round = 0; round < TreeSettings::kMaxRounds && best.clustering.count > 1; ++round) {
    progress(1 - std::pow(kWorkLeftAfterARound, round + 1));
    const double cost = best.cost;
    best.contracted = {};  // Makes room for the next.
    best = Recluster(graph, objective, MovePieces(graph, objective, best.clustering, random),
                     random, {});
    if (cost - best.cost <= (graph.size() < TreeSettings::kLargeGraph
                                 ? TreeSettings::kMinRoundGain
                                 : TreeSettings::kMinRoundGainIfLarge) *
                                visits)
      break;
  }
  return best;
}

template ScoredClustering ClusterFrom(const FlowGraph&, const MapEquation&, Clustering, Random&,
                                      const ProgressCallback&);
template ScoredClustering Recluster(const FlowGraph&, const MapEquation&, Clustering, Random&,
                                    const MoveOptions&);
template ScoredClustering Cluster(const FlowGraph&, const MapEquation&, Random&,
                                  const ProgressCallback&);
template ScoredClustering Cluster(const FlowGraph&, const Modularity&, Random&,
                                  const ProgressCallback&);

}  // namespace coterie
