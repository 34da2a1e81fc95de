#include "offline/tree/node_mover.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <utility>
#include <vector>

#include "tbb/blocked_range.h"
#include "tbb/enumerable_thread_specific.h"
#include "tbb/parallel_for.h"

#include "common/base/prefetch.h"
#include "common/base/sequences.h"
#include "common/containers/sparse_sums.h"
#include "offline/tree/objectives.h"

namespace coterie {
namespace {

// A move must save this share of the node's flow, so that rounding cannot keep nodes moving.
constexpr double kMinMoveGain = 1e-6;
constexpr int kMaxSweeps = 20;

// In a large graph, sweeps end when one saves less than this for each unit of flow.
constexpr double kMinSweepGainIfLarge = 0.003;
// And a cluster is not tried if the node's links to it are under this share of those to another.
constexpr double kMinLinkShareIfLarge = 0.3;

// Enough batches that few neighbors share one, with enough nodes in each to be worth the threads.
constexpr uint32_t kMinBatches = 64;
constexpr uint32_t kNodesPerBatch = 4096;

// A node's best move, and its links to the clusters at both ends.
struct Move {
  uint32_t node = kNone;    // kNone if it is best where it is.
  uint32_t target = kNone;  // kNone for a cluster of its own.
  double to_home = 0;
  double to_target = 0;
  bool may_be_stale = false;  // Whether a neighbor is in its batch, and so may move first.
};

template <typename Objective>
class NodeMover {
 public:
  NodeMover(const FlowGraph& graph, const Objective& objective, Clustering start)
      : graph_(graph),
        objective_(objective),
        cluster_of_(std::move(start.cluster_of)),
        clusters_(graph.size()),
        sizes_(graph.size()),
        unsettled_(graph.size(), 1) {
    std::vector<double> inside(graph.size());
    if (start.count < graph.size()) {
      ForEachNode(graph, [&](uint32_t node) { inside[node] = LinksTo(node, cluster_of_[node]); });
    }
    for (uint32_t node = 0; node < graph.size(); ++node) {
      State& cluster = clusters_[cluster_of_[node]];
      cluster.flow = Merged(cluster.flow, graph.nodes[node], inside[node] / 2);
      ++sizes_[cluster_of_[node]];
      visits_ += graph.nodes[node].visits;
    }
    for (uint32_t cluster = 0; cluster < graph.size(); ++cluster) {
      clusters_[cluster].cost = Objective::ModuleCost(clusters_[cluster].flow);
      total_enter_ += clusters_[cluster].flow.enter;
      if (sizes_[cluster] == 0) unused_.push_back(cluster);
    }
    index_cost_ = objective_.IndexCost(total_enter_);
  }

  Clustering RunSingly(Random& random) && {
    std::vector<uint32_t> order = Iota(graph_.size());
    random.Shuffle(order);
    Scratch scratch(graph_.size());
    bool moved = true;
    for (int sweep = 0; sweep < kMaxSweeps && std::exchange(moved, false); ++sweep) {
      for (const uint32_t node : order) {
        if (std::exchange(unsettled_[node], 0) == 0) continue;
        const Move move = Choose(node, /*min_link_share=*/0, scratch);
        if (move.node == kNone || Apply(move) == 0) continue;
        moved = true;
        UnsettleNeighbors(node);
      }
    }
    return Clustering::FromLabels(std::move(cluster_of_));
  }

  // A batch is the nodes with the same last bits, so that it is plain whether two share one.
  Clustering RunInBatches(Random& random, Communicator& communicator, Until until) && {
    std::vector<uint32_t> batches =
        Iota(std::max(kMinBatches, std::bit_ceil(graph_.size() / kNodesPerBatch)));
    random.Shuffle(batches);
    tbb::enumerable_thread_specific<Scratch> scratch(graph_.size());
    for (int sweep = 0; sweep < kMaxSweeps; ++sweep) {
      double saved = 0;
      for (const uint32_t batch : batches)
        saved += RunBatch(batch, Size32(batches), scratch, communicator);
      if (saved <= (until == Until::kSettled ? 0 : kMinSweepGainIfLarge * visits_)) break;
    }
    return Clustering::FromLabels(std::move(cluster_of_));
  }

 private:
  struct alignas(32) State {  // Within one cache line.
    Flow flow;
    double cost = 0;
  };

  // For one thread.
  struct Scratch {
    explicit Scratch(uint32_t clusters) : links(clusters) {}

    std::vector<uint32_t> neighbors;  // The cluster of each of the node's neighbors.
    SparseSums links;                 // From the node to each cluster.
  };

  double LinksTo(uint32_t node, uint32_t cluster) const {
    double sum = 0;
    for (const Arc& arc : graph_.links[node])
      sum += cluster_of_[arc.target] == cluster ? arc.weight : 0;
    return sum;
  }

  // A node is looked at again only if a neighbor has moved since. Threads may call this at once.
  void UnsettleNeighbors(uint32_t node) {
    for (const Arc& arc : graph_.links[node]) {
      if (cluster_of_[arc.target] != cluster_of_[node])
        std::atomic_ref(unsettled_[arc.target]).store(1, std::memory_order_relaxed);
    }
  }

  // On a large graph each neighbor is several cache misses. In loops with no branch, those overlap.
  void SumLinks(uint32_t node, Scratch& scratch) const {
    const std::span<const Arc> arcs = graph_.links[node];
    scratch.neighbors.resize(arcs.size());
    for (size_t i = 0; i < arcs.size(); ++i) scratch.neighbors[i] = cluster_of_[arcs[i].target];
    for (const uint32_t cluster : scratch.neighbors) {
      scratch.links.Prefetch(cluster);
      __builtin_prefetch(&clusters_[cluster]);
    }
    scratch.links.Clear();
    for (size_t i = 0; i < arcs.size(); ++i)
      scratch.links.Add(scratch.neighbors[i], arcs[i].weight);
  }

  // A node taken out of its cluster.
  struct Departure {
    State rest;
    double total_enter = 0;
    double cost_to_beat = 0;  // Of going back.
  };

  Departure Depart(uint32_t node, double to_home) const {
    const Flow& flow = graph_.nodes[node];
    const State& home = clusters_[cluster_of_[node]];
    const Flow rest = Without(home.flow, flow, to_home);
    const double rest_cost = Objective::ModuleCost(rest);
    return {.rest = {rest, rest_cost},
            .total_enter = total_enter_ + rest.enter - home.flow.enter,
            .cost_to_beat =
                home.cost - rest_cost + index_cost_ - (kMinMoveGain * (flow.enter + flow.exit))};
  }

  double CostOfJoining(const Flow& flow, const Departure& departure, const State& cluster,
                       double links) const {
    return Objective::ModuleCost(Merged(cluster.flow, flow, links)) - cluster.cost +
           objective_.IndexCost(departure.total_enter + flow.enter - links);
  }

  Move Choose(uint32_t node, double min_link_share, Scratch& scratch) const {
    const uint32_t home = cluster_of_[node];
    __builtin_prefetch(&clusters_[home]);
    __builtin_prefetch(&sizes_[home]);
    SumLinks(node, scratch);
    const SparseSums& links = scratch.links;
    if (links.keys().empty() || (links.keys().size() == 1 && links.keys()[0] == home)) return {};
    double least = 0;
    for (const uint32_t cluster : links.keys())
      least = std::max(least, min_link_share * links[cluster]);

    const Departure departure = Depart(node, links[home]);
    Move best;
    double best_cost = departure.cost_to_beat;
    const auto consider = [&](uint32_t cluster, const State& state, double weight) {
      const double cost = CostOfJoining(graph_.nodes[node], departure, state, weight);
      if (cost >= best_cost) return;
      best = {node, cluster, links[home], weight};
      best_cost = cost;
    };
    for (const uint32_t cluster : links.keys()) {
      if (cluster != home && links[cluster] >= least)
        consider(cluster, clusters_[cluster], links[cluster]);
    }
    if (sizes_[home] > 1) consider(kNone, {}, 0);
    return best;
  }

  // Makes the move if it saves anything as the clusters now are, and returns how much.
  double Apply(const Move& move) {
    const uint32_t home = cluster_of_[move.node];
    if (move.target == kNone ? sizes_[home] == 1 : sizes_[move.target] == 0) return 0;
    const uint32_t target = move.target == kNone ? unused_.back() : move.target;
    const Flow& flow = graph_.nodes[move.node];
    const Departure departure = Depart(move.node, move.to_home);
    const double saved =
        departure.cost_to_beat - CostOfJoining(flow, departure, clusters_[target], move.to_target);
    if (saved <= 0) return 0;

    State& joined = clusters_[target];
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

  // Inlined, or GCC drops the call as having no effect.
  [[gnu::always_inline]] void PrefetchAhead(std::span<const uint32_t> nodes) const {
    constexpr size_t kMaxArcs = 128;
    if (nodes.size() > 8) __builtin_prefetch(&graph_.links.offsets[nodes[8]]);
    if (nodes.size() <= 3) return;
    Prefetch(graph_.links[nodes[3]], kMaxArcs * sizeof(Arc));
    __builtin_prefetch(&graph_.nodes[nodes[3]]);
    for (const Arc& arc : Prefix(graph_.links[nodes[1]], kMaxArcs))
      __builtin_prefetch(&cluster_of_[arc.target]);
  }

  // The moves of this rank's share of `nodes`, in their order.
  std::vector<Move> ChooseAll(std::span<const uint32_t> nodes, uint32_t batches,
                              tbb::enumerable_thread_specific<Scratch>& scratch,
                              const Communicator& communicator) const {
    constexpr size_t kGrain = 64;
    const size_t begin = nodes.size() * communicator.rank() / communicator.size();
    nodes = nodes.subspan(begin,
                          (nodes.size() * (communicator.rank() + 1) / communicator.size()) - begin);
    std::vector<Move> moves(nodes.size());
    tbb::parallel_for(tbb::blocked_range(size_t{0}, nodes.size(), kGrain), [&](const auto& range) {
      Scratch& own = scratch.local();
      for (size_t i = range.begin(); i < range.end(); ++i) {
        PrefetchAhead(nodes.subspan(i));
        moves[i] = Choose(nodes[i], kMinLinkShareIfLarge, own);
        const auto shares_batch = [&](const Arc& arc) {
          return ((arc.target ^ nodes[i]) & (batches - 1)) == 0;
        };
        moves[i].may_be_stale =
            moves[i].node != kNone && std::ranges::any_of(graph_.links[nodes[i]], shares_batch);
      }
    });
    std::erase_if(moves, [](const Move& move) { return move.node == kNone; });
    return moves;
  }

  double RunBatch(uint32_t batch, uint32_t batches,
                  tbb::enumerable_thread_specific<Scratch>& scratch, Communicator& communicator) {
    constexpr size_t kAhead = 8;
    std::vector<uint32_t> nodes;
    for (size_t node = batch; node < graph_.size(); node += batches) {
      if (std::exchange(unsettled_[node], 0) != 0) nodes.push_back(static_cast<uint32_t>(node));
    }
    double saved = 0;
    std::vector<uint32_t> moved;
    for (std::vector<Move>& moves : GatherValues(
             communicator, ChooseAll(nodes, batches, scratch, communicator), Communicator::kAll)) {
      for (size_t i = 0; i < moves.size(); ++i) {
        if (i + kAhead < moves.size()) PrefetchEnds(moves[i + kAhead]);
        Move& move = moves[i];
        if (move.may_be_stale) {
          move.to_home = LinksTo(move.node, cluster_of_[move.node]);
          move.to_target = LinksTo(move.node, move.target);
        }
        const double own = Apply(move);
        saved += own;
        if (own > 0) moved.push_back(move.node);
        if (own == 0) unsettled_[move.node] = 1;
      }
    }
    tbb::parallel_for(tbb::blocked_range(size_t{0}, moved.size(), 4 * kAhead),
                      [&](const auto& range) {
                        for (size_t i = range.begin(); i < range.end(); ++i) {
                          PrefetchAhead(std::span(moved).subspan(i));
                          UnsettleNeighbors(moved[i]);
                        }
                      });
    return saved;
  }

  [[gnu::always_inline]] void PrefetchEnds(const Move& move) const {
    __builtin_prefetch(&graph_.nodes[move.node]);
    for (const uint32_t cluster :
         {cluster_of_[move.node], std::min(move.target, graph_.size() - 1)}) {
      __builtin_prefetch(&clusters_[cluster]);
      __builtin_prefetch(&sizes_[cluster]);
    }
  }

  const FlowGraph& graph_;
  const Objective& objective_;
  std::vector<uint32_t> cluster_of_;
  std::vector<State> clusters_;
  std::vector<uint32_t> sizes_;
  std::vector<uint32_t> unused_;
  std::vector<uint8_t> unsettled_;
  double visits_ = 0;
  double total_enter_ = 0;
  double index_cost_ = 0;
};

}  // namespace

template <typename Objective>
Clustering MoveNodes(const FlowGraph& graph, const Objective& objective, Clustering start,
                     Random& random, Communicator& communicator, Until until) {
  NodeMover mover(graph, objective, std::move(start));
  return graph.size() < kLargeGraph ? std::move(mover).RunSingly(random)
                                    : std::move(mover).RunInBatches(random, communicator, until);
}

template Clustering MoveNodes(const FlowGraph&, const MapEquation&, Clustering, Random&,
                              Communicator&, Until);
template Clustering MoveNodes(const FlowGraph&, const Modularity&, Clustering, Random&,
                              Communicator&, Until);

}  // namespace coterie
