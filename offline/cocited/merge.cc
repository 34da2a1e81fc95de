#include "offline/cocited/merge.h"

#include <functional>
#include <queue>
#include <vector>

#include "tbb/enumerable_thread_specific.h"
#include "tbb/parallel_for.h"

#include "offline/cocited/merge_pool.h"

namespace coterie {

// The paper keeps a matrix of all pairs. Here a heap holds only each community's best older
// partner. When that partner is merged away, the entry is still a bound, and is mended if it comes
// to the top.
ClosedSets MergeCommunities(const Graph& links, const ClosedSets& perfect, uint32_t count,
                            const MergeOptions& options, const ProgressCallback& progress) {
  using Pair = MergePool::Pair;
  MergePool pool(links, perfect, count, options);
  tbb::enumerable_thread_specific<MergePool::Scratch> scratch(
      [&] { return MergePool::Scratch(pool); });
  std::vector<Pair> pairs(count);
  tbb::parallel_for(0U, count, [&](uint32_t community) {
    pairs[community] = pool.BestPartner(community, scratch.local());
  });

  std::priority_queue heap(std::greater<>(), std::move(pairs));
  for (uint32_t merges = 0; !heap.empty();) {
    const Pair pair = heap.top();
    heap.pop();
    if (pair.older == kNone || !pool.is_alive(pair.newer)) continue;
    uint32_t seeker = pair.newer;
    if (pool.is_alive(pair.older)) {
      seeker = pool.Merge(pair.newer, pair.older);
      progress(static_cast<double>(++merges) / count);
    }
    heap.push(pool.BestPartner(seeker, scratch.local()));
  }
  return pool.Survivors();
}

}  // namespace coterie
