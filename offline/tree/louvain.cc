#include "offline/tree/louvain.h"

#include <algorithm>
#include <iterator>
#include <utility>
#include <vector>

#include "common/base/sequences.h"
#include "common/containers/sparse_sums.h"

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
        sizes_(graph.size()),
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
      ++sizes_[cluster_of_[node]];
    }
    for (uint32_t cluster = 0; cluster < graph.size(); ++cluster) {
      clusters_[cluster].cost = Objective::ModuleCost(clusters_[cluster].flow);
      total_enter_ += clusters_[cluster].flow.enter;
      if (sizes_[cluster] == 0) unused_.push_back(cluster);
    }
    index_cost_ = objective_.IndexCost(total_enter_);
  }

  Clustering Run(Random& random) && {
    std::vector<uint32_t> order = Iota(graph_.size());
    random.Shuffle(order);
    // A node is looked at again only if a neighbor has moved since.
    std::vector<uint8_t> unsettled(graph_.size(), 1);
    bool moved = true;
    for (int sweep = 0; sweep < kMaxSweeps && std::exchange(moved, false); ++sweep) {
      for (size_t turn = 0; turn < order.size(); ++turn) {
        if (turn + 16 < order.size()) __builtin_prefetch(&graph_.links.offsets[order[turn + 16]]);
        if (turn + 4 < order.size() && unsettled[order[turn + 4]] != 0) Prefetch(order[turn + 4]);
        const uint32_t node = order[turn];
        if (std::exchange(unsettled[node], 0) == 0 || !Move(node)) continue;
        moved = true;
        for (const Arc& arc : graph_.links[node]) {
          if (cluster_of_[arc.target] != cluster_of_[node]) unsettled[arc.target] = 1;
        }
      }
    }
    return Clustering::FromLabels(std::move(cluster_of_));
  }

 private:
  struct alignas(32) State {  // Within one cache line.
    Flow flow;
    double cost = 0;
  };

  // Inlined, or GCC drops the call as having no effect.
  [[gnu::always_inline]] void Prefetch(uint32_t node) const {
    const std::span<const Arc> arcs = graph_.links[node];
    for (size_t i = 0; i < std::min<size_t>(arcs.size(), 128); i += 8) __builtin_prefetch(&arcs[i]);
    __builtin_prefetch(&graph_.nodes[node]);
    __builtin_prefetch(&cluster_of_[node]);
  }

  // On a large graph each neighbor is three cache misses. In loops with no branch, those overlap.
  void SumLinks(uint32_t node) {
    neighbors_.assign(graph_.links[node].begin(), graph_.links[node].end());
    for (Arc& arc : neighbors_) arc.target = cluster_of_[arc.target];
    for (const Arc& arc : neighbors_) {
      links_.Prefetch(arc.target);
      __builtin_prefetch(&clusters_[arc.target]);
    }
    links_.Clear();
    for (const Arc& arc : neighbors_) links_.Add(arc.target, arc.weight);
  }

  bool Move(uint32_t node) {
    const uint32_t home = cluster_of_[node];
    __builtin_prefetch(&clusters_[home]);
    __builtin_prefetch(&sizes_[home]);
    SumLinks(node);
    if (links_.keys().empty() || (links_.keys().size() == 1 && links_.keys()[0] == home))
      return false;
    if (sizes_[home] > 1) links_.Add(unused_.back(), 0);  // It may do best alone.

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
    if (sizes_[best]++ == 0) unused_.pop_back();
    target.flow = Merged(target.flow, flow, links_[best]);
    target.cost = Objective::ModuleCost(target.flow);
    clusters_[home] = {rest, rest_cost};
    if (--sizes_[home] == 0) {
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
  std::vector<uint32_t> sizes_;
  std::vector<uint32_t> unused_;
  double total_enter_ = 0;
  double index_cost_ = 0;
  std::vector<Arc> neighbors_;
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

FlowGraph WithoutLinksBetween(const FlowGraph& graph, const Clustering& clustering) {
  FlowGraph inner{.nodes = graph.nodes};
  inner.links.arcs.reserve(graph.links.arcs.size());
  for (uint32_t node = 0; node < graph.size(); ++node) {
    std::ranges::copy_if(graph.links[node], std::back_inserter(inner.links.arcs),
                         [&](const Arc& arc) {
                           return clustering.cluster_of[arc.target] == clustering.cluster_of[node];
                         });
    inner.links.EndVertex();
  }
  return inner;
}

// Breaks each cluster into tightly knit pieces, and lets those move.
template <typename Objective>
Clustering MovePieces(const FlowGraph& graph, const Objective& objective,
                      const Clustering& clustering, Random& random) {
  const Clustering pieces = NodeMover(WithoutLinksBetween(graph, clustering), objective,
                                      Clustering::Singletons(graph.size()))
                                .Run(random);
  Clustering start{.cluster_of = std::vector<uint32_t>(pieces.count), .count = clustering.count};
  for (uint32_t node = 0; node < graph.size(); ++node) {
    start.cluster_of[pieces.cluster_of[node]] = clustering.cluster_of[node];
  }
  return pieces.GroupedBy(
      Coarsen(Contract(graph, pieces), objective, std::move(start), random).clustering);
}

}  // namespace

template <typename Objective>
ScoredClustering Cluster(const FlowGraph& graph, const Objective& objective, Random& random,
                         const ProgressCallback& progress) {
  double visits = 0;
  for (const Flow& node : graph.nodes) visits += node.visits;
  ScoredClustering best = Coarsen(graph, objective, Clustering::Singletons(graph.size()), random);
  for (int round = 0; round < kMaxRounds && best.clustering.count > 1; ++round) {
    progress(1 - (0.6 * std::pow(0.6, round)));  // How many rounds there will be is not known.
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
template ScoredClustering Cluster(const FlowGraph&, const MapEquation&, Random&,
                                  const ProgressCallback&);
template ScoredClustering Cluster(const FlowGraph&, const Modularity&, Random&,
                                  const ProgressCallback&);

}  // namespace coterie
