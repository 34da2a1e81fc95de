#include "offline/cocited/merge.h"

#include <functional>
#include <queue>
#include <vector>

#include "tbb/enumerable_thread_specific.h"
#include "tbb/parallel_for.h"

#include "offline/cocited/merge_pool.h"

namespace coterie {
namespace {

// The paper keeps a matrix of all pairs. Here a heap holds only each community's best older
// partner. When that partner is merged away, the entry is still a bound, and is recomputed if it
// comes to the top.
void MergeAll(MergePool& pool, const std::function<void()>& on_merge) {
  using Pair = MergePool::Pair;
  tbb::enumerable_thread_specific<MergePool::Scratch> scratch(
      [&] { return MergePool::Scratch(pool); });
  std::vector<Pair> pairs(pool.size());
  tbb::parallel_for(0U, pool.size(), [&](uint32_t community) {
    if (pool.is_alive(community)) pairs[community] = pool.BestPartner(community, scratch.local());
  });

  std::priority_queue heap(std::greater<>(), std::move(pairs));
  while (!heap.empty()) {
    const Pair pair = heap.top();
    heap.pop();
    if (pair.older == kNone || !pool.is_alive(pair.newer)) continue;
    uint32_t seeker = pair.newer;
    if (pool.is_alive(pair.older)) {
      seeker = pool.Merge(pair.newer, pair.older);
      on_merge();
    }
    heap.push(pool.BestPartner(seeker, scratch.local()));
  }
}

}  // namespace

MergedSets MergeCommunities(const Graph& links, const ClosedSets& perfect,
                            const MergeOptions& options, std::span<const uint32_t> earlier,
                            const ProgressCallback& progress) {
  MergePool pool(links, perfect, options);
  const auto report = [&] {
    progress(static_cast<double>(pool.size() - perfect.size()) / perfect.size());
  };
  if (!earlier.empty()) {
    pool.RestrictToGroups(earlier);
    MergeAll(pool, report);
    pool.RestrictToGroups({});
  }
  MergeAll(pool, report);
  MergedSets merged;
  const std::vector<uint32_t> survivors = pool.Survivors();
  merged.communities = pool.MembersOf(survivors);
  merged.group_of = pool.PlacesAmong(survivors);
  merged.group_of.resize(perfect.size());
  return merged;
}

}  // namespace coterie
