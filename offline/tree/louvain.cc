#include "offline/tree/louvain.h"

#include <utility>
#include <vector>

#include "common/sequences.h"
#include "common/sparse_sums.h"

namespace coterie {
namespace {

// A move must save this share of the node's flow, so that rounding cannot keep nodes moving.
constexpr double kMinMoveGain = 1e-6;
constexpr int kMaxSweeps = 20;

// Tuning stops when a round saves less than this many bits for each unit of flow.
constexpr double kMinRoundGain = 2e-3;
constexpr int kMaxRounds = 10;
// A large graph's modules are divided again, or are many, and its late rounds cost seconds.
constexpr uint32_t kLargeGraph = 50'000;
constexpr double kMinRoundGainIfLarge = 0.03;

// Moves nodes between clusters while that lowers the cost.
template <typename Objective>
class NodeMover {
 public:
  NodeMover(const FlowGraph& graph, const Objective& objective, Clustering start)
      : graph_(graph),
        objective_(objective),
        cluster_of_(std::move(start.cluster_of)),
        clusters_(graph.size()),
        links_(graph.size()) {
    for (uint32_t node = 0; node < graph.size(); ++node) {
      State& cluster = clusters_[cluster_of_[node]];
      double inside = 0;
      if (start.count < graph.size()) {
        for (const Arc& arc : graph.links[node]) {
          if (cluster_of_[arc.target] == cluster_of_[node]) inside += arc.weight;
        }
      }
      cluster.flow = Merged(cluster.flow, graph.nodes[node], inside / 2);
      ++cluster.size;
    }
    for (uint32_t cluster = 0; cluster < graph.size(); ++cluster) {
      clusters_[cluster].cost = Objective::ModuleCost(clusters_[cluster].flow);
      total_enter_ += clusters_[cluster].flow.enter;
      if (clusters_[cluster].size == 0) unused_.push_back(cluster);
    }
    index_cost_ = objective_.IndexCost(total_enter_);
  }

  // With `fences`, a node joins only nodes on its own side of them.
  Clustering Run(Random& random, const Clustering* fences = nullptr) && {
    std::vector<uint32_t> order = Iota(graph_.size());
    random.Shuffle(order);
    // A node is looked at again only if a neighbor has moved since.
    std::vector<uint8_t> unsettled(graph_.size(), 1);
    bool moved = true;
    for (int sweep = 0; sweep < kMaxSweeps && std::exchange(moved, false); ++sweep) {
      for (const uint32_t node : order) {
        if (std::exchange(unsettled[node], 0) == 0 || !Move(node, fences)) continue;
        moved = true;
        for (const Arc& arc : graph_.links[node]) {
          if (cluster_of_[arc.target] != cluster_of_[node]) unsettled[arc.target] = 1;
        }
      }
    }
    return Clustering::FromLabels(std::move(cluster_of_));
  }

 private:
  struct State {
    Flow flow;
    double cost = 0;
    uint32_t size = 0;
  };

  bool Move(uint32_t node, const Clustering* fences) {
    links_.Clear();
    for (const Arc& arc : graph_.links[node]) {
      if (fences == nullptr || fences->cluster_of[arc.target] == fences->cluster_of[node]) {
        links_.Add(cluster_of_[arc.target], arc.weight);
      }
    }
    const uint32_t home = cluster_of_[node];
    if (links_.keys().empty() || (links_.keys().size() == 1 && links_.keys()[0] == home))
      return false;
    if (clusters_[home].size > 1) links_.Add(unused_.back(), 0);  // It may do best alone.

    const Flow& flow = graph_.nodes[node];
    const Flow rest = Without(clusters_[home].flow, flow, links_[home]);
    const double rest_cost = Objective::ModuleCost(rest);
    const double enter_without = total_enter_ + rest.enter - clusters_[home].flow.enter;

    uint32_t best = home;
    double best_cost =
        clusters_[home].cost - rest_cost + index_cost_ - (kMinMoveGain * (flow.enter + flow.exit));
    for (const uint32_t cluster : links_.keys()) {
      if (cluster == home) continue;
      const State& state = clusters_[cluster];
      const double cost = Objective::ModuleCost(Merged(state.flow, flow, links_[cluster])) -
                          state.cost +
                          objective_.IndexCost(enter_without + flow.enter - links_[cluster]);
      if (cost < best_cost) {
        best = cluster;
        best_cost = cost;
      }
    }
    if (best == home) return false;

    State& target = clusters_[best];
    if (target.size++ == 0) unused_.pop_back();
    target.flow = Merged(target.flow, flow, links_[best]);
    target.cost = Objective::ModuleCost(target.flow);
    clusters_[home] = {rest, rest_cost, clusters_[home].size - 1};
    if (clusters_[home].size == 0) {
      clusters_[home] = {};
      unused_.push_back(home);
    }
    total_enter_ = enter_without + flow.enter - links_[best];
    index_cost_ = objective_.IndexCost(total_enter_);
    cluster_of_[node] = best;
    return true;
  }

  const FlowGraph& graph_;
  const Objective& objective_;
  std::vector<uint32_t> cluster_of_;
  std::vector<State> clusters_;
  std::vector<uint32_t> unused_;
  double total_enter_ = 0;
  double index_cost_ = 0;
  SparseSums links_;  // From the node in hand to each cluster.
};

// Moves nodes, then clusters, then clusters of those, until nothing merges.
template <typename Objective>
ScoredClustering Coarsen(const FlowGraph& graph, const Objective& objective, Clustering start,
                         Random& random) {
  ScoredClustering result{.clustering = NodeMover(graph, objective, std::move(start)).Run(random)};
  result.contracted = Contract(graph, result.clustering);
  while (true) {
    const uint32_t count = result.clustering.count;
    const Clustering groups =
        NodeMover(result.contracted, objective, Clustering::Singletons(count)).Run(random);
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

// Breaks each cluster into tightly knit pieces, and lets those move.
template <typename Objective>
Clustering MovePieces(const FlowGraph& graph, const Objective& objective,
                      const Clustering& clustering, Random& random) {
  const Clustering pieces =
      NodeMover(graph, objective, Clustering::Singletons(graph.size())).Run(random, &clustering);
  Clustering start{.cluster_of = std::vector<uint32_t>(pieces.count), .count = clustering.count};
  for (uint32_t node = 0; node < graph.size(); ++node) {
    start.cluster_of[pieces.cluster_of[node]] = clustering.cluster_of[node];
  }
  return pieces.GroupedBy(
      Coarsen(Contract(graph, pieces), objective, std::move(start), random).clustering);
}

}  // namespace

template <typename Objective>
ScoredClustering Cluster(const FlowGraph& graph, const Objective& objective, Random& random) {
  double visits = 0;
  for (const Flow& node : graph.nodes) visits += node.visits;
  ScoredClustering best = Coarsen(graph, objective, Clustering::Singletons(graph.size()), random);
  for (int round = 0; round < kMaxRounds && best.clustering.count > 1; ++round) {
    const double cost = best.cost;
    best = Coarsen(graph, objective, MovePieces(graph, objective, best.clustering, random), random);
    if (cost - best.cost <=
        (graph.size() < kLargeGraph ? kMinRoundGain : kMinRoundGainIfLarge) * visits)
      break;
  }
  return best;
}

template <typename Objective>
ScoredClustering Recluster(const FlowGraph& graph, const Objective& objective, Clustering start,
                           Random& random) {
  return Coarsen(graph, objective, std::move(start), random);
}

template ScoredClustering Recluster(const FlowGraph&, const MapEquation&, Clustering, Random&);
template ScoredClustering Cluster(const FlowGraph&, const MapEquation&, Random&);
template ScoredClustering Cluster(const FlowGraph&, const Modularity&, Random&);

}  // namespace coterie
