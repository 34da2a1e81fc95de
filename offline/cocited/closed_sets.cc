#include "offline/cocited/closed_sets.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <utility>

#include "tbb/parallel_for.h"
#include "tbb/parallel_sort.h"
#include "tbb/task_arena.h"

#include "common/base/sequences.h"
#include "common/containers/bits.h"
#include "offline/cocited/branch_miner.h"
#include "offline/graph/make_rows.h"

namespace coterie {
namespace {

// Runs `work(next)` on every thread, where `next()` gives a frequent item that is still to be
// mined, or kNone. Branches differ in cost by orders of magnitude, so they are taken one by one.
template <typename Work>
void ShareBranches(const Graph& citers, uint32_t min_support, Work work) {
  std::atomic<uint32_t> taken = 0;
  const auto next = [&] {
    const uint32_t item = taken++;
    return item < citers.size() && citers[item].size() >= min_support ? item : kNone;
  };
  tbb::parallel_for(0, tbb::this_task_arena::max_concurrency(),
                    [&](int /*thread*/) { work(next); });
}

}  // namespace

ClosedSets InOrder(const std::vector<ClosedSets>& pieces) {
  struct Found {
    std::span<const Arc> core;
    std::span<const Arc> followers;
  };
  std::vector<Found> found;
  size_t core_arcs = 0;
  size_t follower_arcs = 0;
  for (const ClosedSets& piece : pieces) {
    for (uint32_t set = 0; set < piece.size(); ++set)
      found.push_back({piece.cores[set], piece.followers[set]});
    core_arcs += piece.cores.arcs.size();
    follower_arcs += piece.followers.arcs.size();
  }
  tbb::parallel_sort(found, [](const Found& a, const Found& b) {
    if (a.followers.size() != b.followers.size()) return a.followers.size() > b.followers.size();
    return std::ranges::lexicographical_compare(a.core, b.core, {}, &Arc::target, &Arc::target);
  });
  ClosedSets sets;
  sets.cores.arcs.reserve(core_arcs);
  sets.followers.arcs.reserve(follower_arcs);
  for (const Found& set : found) {
    sets.cores.AddVertex(set.core);
    sets.followers.AddVertex(set.followers);
  }
  return sets;
}

ClosedSetMiner::ClosedSetMiner(const Graph& links, uint32_t targets) : vertices_(Iota(targets)) {
  const Graph citers = Transpose(links, targets);
  std::ranges::stable_sort(vertices_, [&](Vertex a, Vertex b) {
    if (citers[a].size() != citers[b].size()) return citers[a].size() > citers[b].size();
    return std::ranges::lexicographical_compare(citers[a], citers[b], {}, &Arc::target,
                                                &Arc::target);
  });
  for (const Vertex vertex : vertices_) citers_.AddVertex(citers[vertex]);
  transactions_ = Transpose(citers_, links.size());
}

std::optional<OutputSize> ClosedSetMiner::Count(uint32_t min_support, OutputSize limit) const {
  std::atomic<uint64_t> sets = 0;
  std::atomic<uint64_t> members = 0;
  const auto fits = [&] { return sets <= limit.sets && members <= limit.members; };
  ShareBranches(citers_, min_support, [&](auto next) {
    OutputSize unreported = {0, 0};
    const auto report = [&] {
      sets += std::exchange(unreported.sets, 0);
      members += std::exchange(unreported.members, 0);
      return fits();
    };
    const BranchMiner::Visitor count = [&](auto items, auto /*holders*/, uint32_t support) {
      unreported.members += items.size() + support;
      return ++unreported.sets < 256 || report();
    };
    BranchMiner miner(transactions_, citers_, min_support);
    while (report()) {
      const uint32_t item = next();
      if (item == kNone) break;
      miner.Mine(item, count);
    }
  });
  return fits() ? std::optional(OutputSize{sets, members}) : std::nullopt;
}

uint32_t ClosedSetMiner::LowestSupport(OutputSize limit) const {
  uint32_t fits = citers_.size() == 0 ? 2 : std::max(2U, Size32(citers_[0]) + 1);
  // Halving from the top never tries a support far below the answer, where each set is costly.
  for (uint32_t fails = 1; fails + 1 < fits;) {
    const uint32_t middle = fails + ((fits - fails) / 2);
    if (Count(middle, limit)) {
      fits = middle;
    } else {
      fails = middle;
    }
  }
  return fits;
}

ClosedSets ClosedSetMiner::Mine(uint32_t min_support, Communicator& communicator) const {
  std::mutex mutex;
  std::vector<ClosedSets> pieces;
  ShareBranches(citers_, min_support, [&](auto next) {
    ClosedSets piece;
    uint32_t branch = 0;
    const BranchMiner::Visitor keep = [&](auto items, auto holders, uint32_t /*support*/) {
      std::vector<Arc>& core = piece.cores.arcs;
      for (const uint32_t item : items) core.push_back({vertices_[item]});
      std::ranges::sort(std::span(core).last(items.size()), {}, &Arc::target);
      piece.cores.EndVertex();
      for (uint32_t i = 0; i < holders.size(); ++i) {
        ForEachBit({i, holders[i]}, [&](uint32_t holder) {
          piece.followers.arcs.push_back({citers_[branch][holder].target});
        });
      }
      piece.followers.EndVertex();
      return true;
    };
    BranchMiner miner(transactions_, citers_, min_support);
    for (branch = next(); branch != kNone; branch = next()) {
      if (communicator.Takes(branch)) miner.Mine(branch, keep);
    }
    const std::scoped_lock lock(mutex);
    pieces.push_back(std::move(piece));
  });
  ClosedSets own = InOrder(std::exchange(pieces, {}));
  if (communicator.size() == 1) return own;
  std::vector<Graph> cores = GatherGraphs(communicator, std::move(own.cores), Communicator::kRoot);
  std::vector<Graph> followers =
      GatherGraphs(communicator, std::move(own.followers), Communicator::kRoot);
  for (size_t rank = 0; rank < cores.size(); ++rank)
    pieces.push_back({std::move(cores[rank]), std::move(followers[rank])});
  return InOrder(pieces);
}

}  // namespace coterie
