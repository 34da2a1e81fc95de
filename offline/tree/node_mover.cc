#include "offline/tree/node_mover.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <utility>
#include <vector>

#include "tbb/blocked_range.h"
#include "tbb/enumerable_thread_specific.h"
#include "tbb/parallel_for.h"

#include "common/base/sequences.h"
#include "offline/tree/cluster_state.h"
#include "offline/tree/objectives.h"
#include "offline/tree/settings.h"

namespace coterie {
namespace {

// A node is looked at again only if a neighbor has moved since.
enum Due : uint8_t { kSettled, kDueNow, kDueNextSweep };

std::vector<uint8_t> DueAtFirst(uint32_t nodes, const MoveOptions& options) {
  if (options.is_due.empty()) return std::vector<uint8_t>(nodes, kDueNow);
  return {options.is_due.begin(), options.is_due.end()};
}

// Sums a node's links by cluster. Each thread needs its own.
struct Chooser {
  explicit Chooser(uint32_t nodes) : sums(nodes) {}

  // On a large graph each neighbor is a cache miss. In a loop with no branch, those overlap.
  template <typename State>
  Move Choose(const State& state, uint32_t node, PackedRow row, double min_share) {
    row.Unpack(arcs);
    const std::span<const uint32_t> cluster_of = state.cluster_of();
    for (Arc& arc : arcs) state.PrefetchCluster(arc.target = cluster_of[arc.target]);
    sums.Start(arcs.size());
    for (const Arc& arc : arcs) sums.Add(arc.target, arc.weight);
    return state.Choose(node, sums, min_share);
  }

  std::vector<Arc> arcs;
  LinkSums sums;
};

template <typename Objective>
Clustering MoveSingly(const FlowGraph& graph, const Objective& objective, Clustering start,
                      Random& random, const MoveOptions& options) {
  const DividedGraph links = graph.links.Undivided();
  ClusterState state(graph, objective, std::move(start));
  const std::span<const uint32_t> cluster_of = state.cluster_of();
  std::vector<uint8_t> due = DueAtFirst(graph.size(), options);
  std::vector<uint32_t> order = Iota(graph.size());
  random.Shuffle(order);
  Chooser chooser(graph.size());
  bool moved = true;
  for (int sweep = 0; sweep < TreeSettings::kMaxSweeps && std::exchange(moved, false); ++sweep) {
    for (const uint32_t node : order) {
      if (std::exchange(due[node], kSettled) == kSettled) continue;
      const Move move = chooser.Choose(state, node, links[node], /*min_share=*/0);
      if (move.node == kNone || state.Apply(move) == 0) continue;
      moved = true;
      for (const Arc arc : links[node])
        due[arc.target] |= cluster_of[arc.target] != cluster_of[node] ? kDueNow : kSettled;
    }
  }
  return std::move(state).Finish();
}

template <typename Objective>
class BatchMover {
 public:
  BatchMover(const FlowGraph& graph, const Objective& objective, Clustering start,
             const MoveOptions& options)
      : graph_(graph),
        links_(graph.links),
        settles_(options.settles),
        batches_(std::clamp(std::bit_ceil(graph.size() / TreeSettings::kNodesPerBatch),
                            TreeSettings::kMinBatches, TreeSettings::kMaxBatches)),
        state_(graph, objective, std::move(start)),
        due_(DueAtFirst(graph.size(), options)),
        choosers_(graph.size()) {}

  Clustering Run(Random& random) && {
    double visits = 0;
    for (const Flow& node : graph_.nodes) visits += node.visits;
    std::vector<uint32_t> batches = Iota(batches_);
    random.Shuffle(batches);
    for (int sweep = 0; sweep < TreeSettings::kMaxSweeps; ++sweep) {
      double saved = 0;
      for (const uint32_t batch : batches) saved += RunBatch(batch);
      if (saved <= (settles_ ? 0 : TreeSettings::kMinSweepGainIfLarge * visits)) break;
      StartNextSweep();
    }
    return std::move(state_).Finish();
  }

 private:
  // A Move as it is sent.
  struct Proposal {
    uint32_t node = kNone;
    uint32_t target = kNone;
    float to_home = 0;  // As weights.
    float to_target = 0;
    uint32_t rivals = 0;
  };

  // A neighbor that comes earlier in the batch, and so may have left its cluster.
  struct Rival {
    uint32_t node = 0;
    uint32_t cluster = 0;
    float weight = 0;
  };

  uint32_t BatchOf(uint32_t node) const {
    return (node / TreeSettings::kNodesPerRun) & (batches_ - 1);
  }

  // This rank's due nodes of the batch. Every rank marks all of the batch's as seen.
  std::vector<uint32_t> TakeDue(uint32_t batch) {
    std::vector<uint32_t> nodes;
    for (size_t run = size_t{batch} * TreeSettings::kNodesPerRun; run < due_.size();
         run += size_t{batches_} * TreeSettings::kNodesPerRun) {
      for (auto node = static_cast<uint32_t>(run);
           node < std::min(run + TreeSettings::kNodesPerRun, due_.size()); ++node) {
        if (due_[node] != kDueNow) continue;
        due_[node] = kSettled;
        if (links_.division().Owns(node)) nodes.push_back(node);
      }
    }
    return nodes;
  }

  // Each rank knows only of the neighbors of its own nodes that have moved.
  void StartNextSweep() {
    std::vector<uint8_t> bits((due_.size() + 7) / 8);
    for (size_t node = 0; node < due_.size(); ++node)
      bits[node / 8] |= static_cast<uint8_t>((due_[node] == kSettled ? 0 : 1) << (node % 8));
    ReduceOverRanks(links_.communicator(), bits, std::bit_or());
    for (size_t node = 0; node < due_.size(); ++node)
      due_[node] = ((bits[node / 8] >> (node % 8)) & 1) == 0 ? kSettled : kDueNow;
  }

  // Calls `visit(i, chooser)` for each of `nodes` on all threads, with its row on the way from
  // memory.
  template <typename Visit>
  void ForEachRow(std::span<const uint32_t> nodes, Visit visit) const {
    constexpr size_t kGrain = 32;
    constexpr size_t kArcsAhead = 4;
    constexpr size_t kPlacesAhead = 12;
    tbb::parallel_for(tbb::blocked_range(size_t{0}, nodes.size(), kGrain), [&](const auto& range) {
      Chooser& chooser = choosers_.local();
      for (size_t i = range.begin(); i < range.end(); ++i) {
        if (i + kPlacesAhead < nodes.size()) links_.PrefetchPlace(nodes[i + kPlacesAhead]);
        if (i + kArcsAhead < nodes.size()) links_.PrefetchArcs(nodes[i + kArcsAhead]);
        if (i + 1 < nodes.size()) PrefetchNeighbors(nodes[i + 1]);
        visit(i, chooser);
      }
    });
  }

  [[gnu::always_inline]] void PrefetchNeighbors(uint32_t node) const {
    constexpr uint32_t kMaxArcs = 64;
    const PackedRow row = links_[node];
    for (uint32_t i = 0; i < std::min(row.size(), kMaxArcs); ++i)
      __builtin_prefetch(&state_.cluster_of()[row[i].target]);
    state_.PrefetchEnds(node, kNone);
  }

  std::vector<Proposal> Propose(std::span<const uint32_t> nodes, std::vector<Rival>& rivals) const {
    const double min_share =
        graph_.size() < TreeSettings::kLargeGraph ? 0 : TreeSettings::kMinLinkShareIfLarge;
    std::vector<Proposal> proposals(nodes.size());
    std::vector<std::vector<Rival>> rivals_of(nodes.size());
    ForEachRow(nodes, [&](size_t i, Chooser& chooser) {
      const Move move = chooser.Choose(state_, nodes[i], links_[nodes[i]], min_share);
      if (move.node == kNone) return;
      for (const Arc arc : links_[move.node]) {
        if (BatchOf(arc.target) == BatchOf(move.node) && arc.target < move.node)
          rivals_of[i].push_back({arc.target, state_.cluster_of()[arc.target], arc.weight});
      }
      proposals[i] = {move.node, move.target, static_cast<float>(move.to_home / graph_.scale),
                      static_cast<float>(move.to_target / graph_.scale), Size32(rivals_of[i])};
    });
    for (const std::vector<Rival>& own : rivals_of)
      rivals.insert(rivals.end(), own.begin(), own.end());
    std::erase_if(proposals, [](const Proposal& proposal) { return proposal.node == kNone; });
    return proposals;
  }

  Move Corrected(const Proposal& proposal, std::span<const Rival> rivals) const {
    const std::span<const uint32_t> cluster_of = state_.cluster_of();
    const auto flow_to = [&](uint32_t cluster, double weight) {
      for (const Rival& rival : rivals) {
        if (rival.cluster == cluster) weight -= rival.weight;
        if (cluster_of[rival.node] == cluster) weight += rival.weight;
      }
      return graph_.scale * weight;
    };
    return {proposal.node, proposal.target, flow_to(cluster_of[proposal.node], proposal.to_home),
            flow_to(proposal.target, proposal.to_target)};
  }

  double RunBatch(uint32_t batch) {
    constexpr size_t kAhead = 8;
    std::vector<Rival> rivals;
    const std::vector<Proposal> proposals =
        JoinValues(links_.communicator(), Propose(TakeDue(batch), rivals));
    if (proposals.empty()) return 0;
    rivals = JoinValues(links_.communicator(), std::move(rivals));

    double saved = 0;
    std::vector<uint32_t> moved;
    std::span<const Rival> rest = rivals;
    for (size_t i = 0; i < proposals.size(); ++i) {
      if (i + kAhead < proposals.size())
        state_.PrefetchEnds(proposals[i + kAhead].node, proposals[i + kAhead].target);
      const Proposal& proposal = proposals[i];
      const double own = state_.Apply(Corrected(proposal, rest.first(proposal.rivals)));
      rest = rest.subspan(proposal.rivals);
      saved += own;
      if (own == 0) due_[proposal.node] = kDueNextSweep;
      if (own > 0 && links_.division().Owns(proposal.node)) moved.push_back(proposal.node);
    }
    ForEachRow(moved, [&](size_t i, const Chooser& /*unused*/) { MakeNeighborsDue(moved[i]); });
    return saved;
  }

  // Threads may call this at once.
  void MakeNeighborsDue(uint32_t node) {
    const std::span<const uint32_t> cluster_of = state_.cluster_of();
    for (const Arc arc : links_[node]) {
      const std::atomic_ref due(due_[arc.target]);
      if (due.load(std::memory_order_relaxed) == kSettled &&
          cluster_of[arc.target] != cluster_of[node])
        due.store(kDueNextSweep, std::memory_order_relaxed);
    }
  }

  const FlowGraph& graph_;
  const DividedGraph& links_;
  const bool settles_;
  const uint32_t batches_;  // A power of two.
  ClusterState<Objective> state_;
  std::vector<uint8_t> due_;
  mutable tbb::enumerable_thread_specific<Chooser> choosers_;
};

}  // namespace

template <typename Objective>
Clustering MoveNodes(const FlowGraph& graph, const Objective& objective, Clustering start,
                     Random& random, const MoveOptions& options) {
  if (!IsWorthDividing(graph.links))
    return MoveSingly(graph, objective, std::move(start), random, options);
  return BatchMover(graph, objective, std::move(start), options).Run(random);
}

template Clustering MoveNodes(const FlowGraph&, const MapEquation&, Clustering, Random&,
                              const MoveOptions&);
template Clustering MoveNodes(const FlowGraph&, const Modularity&, Clustering, Random&,
                              const MoveOptions&);

}  // namespace coterie
