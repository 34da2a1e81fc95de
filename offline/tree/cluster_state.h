#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "offline/tree/contract.h"
#include "offline/tree/link_sums.h"

namespace coterie {

// A node's best move, and the flow between it and the clusters at both ends.
struct Move {
  uint32_t node = kNone;    // kNone if it is best where it is.
  uint32_t target = kNone;  // kNone for a cluster of its own.
  double to_home = 0;
  double to_target = 0;
};

// The clusters of a graph while its nodes move, with their costs by `Objective`. It reads no links
// once it is made, so every rank can keep one, and make the moves of all.
template <typename Objective>
class ClusterState {
 public:
  // The arguments must outlive this.
  ClusterState(const FlowGraph& graph, const Objective& objective, Clustering start)
      : nodes_(graph.nodes), scale_(graph.scale), objective_(objective), sizes_(graph.size()) {
    clusters_.resize(graph.size());
    if (start.count < graph.size()) {
      const std::vector<Flow> flows = ClusterFlows(graph, start);
      for (uint32_t cluster = 0; cluster < start.count; ++cluster)
        clusters_[cluster].flow = flows[cluster];
    } else {
      for (uint32_t node = 0; node < graph.size(); ++node)
        clusters_[start.cluster_of[node]].flow = nodes_[node];
    }
    cluster_of_ = std::move(start.cluster_of);
    for (const uint32_t cluster : cluster_of_) ++sizes_[cluster];
    for (uint32_t cluster = 0; cluster < graph.size(); ++cluster) {
      clusters_[cluster].cost = Objective::ModuleCost(clusters_[cluster].flow);
      total_enter_ += clusters_[cluster].flow.enter;
      if (sizes_[cluster] == 0) unused_.push_back(cluster);
    }
    index_cost_ = objective_.IndexCost(total_enter_);
  }

  std::span<const uint32_t> cluster_of() const { return cluster_of_; }
  Clustering Finish() && { return Clustering::FromLabels(std::move(cluster_of_)); }

  // `links` has the weight from `node` to each cluster. One is not tried if that is under
  // `min_share` of the greatest.
  Move Choose(uint32_t node, const LinkSums& links, double min_share) const {
    const uint32_t home = cluster_of_[node];
    if (links.size() == 0 || (links.size() == 1 && links[0].key == home)) return {};
    double least = 0;
    for (size_t i = 0; i < links.size(); ++i) least = std::max(least, min_share * links[i].weight);

    const double to_home = scale_ * links.WeightOf(home);
    const Departure departure = Depart(node, to_home);
    Move best;
    double best_cost = departure.cost_to_beat;
    const auto consider = [&](uint32_t cluster, const Entry& entry, double flow) {
      const double cost = CostOfJoining(nodes_[node], departure, entry, flow);
      if (cost >= best_cost) return;
      best = {node, cluster, to_home, flow};
      best_cost = cost;
    };
    for (size_t i = 0; i < links.size(); ++i) {
      const auto [cluster, weight] = links[i];
      if (cluster != home && weight >= least)
        consider(cluster, clusters_[cluster], scale_ * weight);
    }
    if (sizes_[home] > 1) consider(kNone, {}, 0);
    return best;
  }

  // Makes the move if it saves anything as the clusters now are, and returns how much.
  double Apply(const Move& move) {
    const uint32_t home = cluster_of_[move.node];
    if (move.target == kNone ? sizes_[home] == 1 : sizes_[move.target] == 0) return 0;
    const uint32_t target = move.target == kNone ? unused_.back() : move.target;
    const Flow& flow = nodes_[move.node];
    const Departure departure = Depart(move.node, move.to_home);
    const double saved =
        departure.cost_to_beat - CostOfJoining(flow, departure, clusters_[target], move.to_target);
    if (saved <= 0) return 0;

    Entry& joined = clusters_[target];
    if (sizes_[target]++ == 0) unused_.pop_back();
    joined.flow = Merged(joined.flow, flow, move.to_target);
    joined.cost = Objective::ModuleCost(joined.flow);
    clusters_[home] = departure.rest;
    if (--sizes_[home] == 0) {
      clusters_[home] = {};
      unused_.push_back(home);
    }
    total_enter_ = departure.total_enter + flow.enter - move.to_target;
    index_cost_ = objective_.IndexCost(total_enter_);
    cluster_of_[move.node] = target;
    return saved;
  }

  // Inlined, or GCC drops the calls as having no effect.
  [[gnu::always_inline]] void PrefetchCluster(uint32_t cluster) const {
    __builtin_prefetch(&clusters_[cluster]);
  }
  [[gnu::always_inline]] void PrefetchEnds(uint32_t node, uint32_t target) const {
    __builtin_prefetch(&nodes_[node]);
    for (const uint32_t cluster : {cluster_of_[node], std::min(target, Size32(nodes_) - 1)}) {
      __builtin_prefetch(&clusters_[cluster]);
      __builtin_prefetch(&sizes_[cluster]);
    }
  }

 private:
  // A move must save this share of the node's flow, so that rounding cannot keep nodes moving.
  static constexpr double kMinMoveGain = 1e-6;

  struct alignas(32) Entry {  // Within one cache line.
    Flow flow;
    double cost = 0;
  };

  // A node taken out of its cluster.
  struct Departure {
    Entry rest;
    double total_enter = 0;
    double cost_to_beat = 0;  // Of going back.
  };

  Departure Depart(uint32_t node, double to_home) const {
    const Flow& flow = nodes_[node];
    const Entry& home = clusters_[cluster_of_[node]];
    const Flow rest = Without(home.flow, flow, to_home);
    const double rest_cost = Objective::ModuleCost(rest);
    return {.rest = {rest, rest_cost},
            .total_enter = total_enter_ + rest.enter - home.flow.enter,
            .cost_to_beat =
                home.cost - rest_cost + index_cost_ - (kMinMoveGain * (flow.enter + flow.exit))};
  }

  double CostOfJoining(const Flow& flow, const Departure& departure, const Entry& cluster,
                       double links) const {
    return Objective::ModuleCost(Merged(cluster.flow, flow, links)) - cluster.cost +
           objective_.IndexCost(departure.total_enter + flow.enter - links);
  }

  std::span<const Flow> nodes_;
  double scale_;
  const Objective& objective_;
  std::vector<uint32_t> cluster_of_;
  std::vector<Entry> clusters_;
  std::vector<uint32_t> sizes_;
  std::vector<uint32_t> unused_;
  double total_enter_ = 0;
  double index_cost_ = 0;
};

}  // namespace coterie
