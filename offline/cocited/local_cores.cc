#include "offline/cocited/local_cores.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "tbb/enumerable_thread_specific.h"
#include "tbb/parallel_for.h"

#include "common/base/sequences.h"
#include "common/containers/sparse_sums.h"
#include "offline/cocited/settings.h"

namespace coterie {
namespace {

// Vertices whose cores are sought at once. Some turn out to be in an earlier one's.
constexpr size_t kVerticesPerBatch = 256;

struct LocalCore {
  std::vector<Arc> core;
  std::vector<Arc> followers;
};

class LocalSearch {
 public:
  LocalSearch(const Graph& links, const CitationRates& rates, uint32_t min_support)
      : links_(links), rates_(rates), min_support_(min_support), shared_(links.size()) {}

  // Starts from all who cite `vertex`, and narrows them to those who cite a partner too.
  LocalCore Find(Vertex vertex, std::span<const Arc> citers) {
    LocalCore best = Close(vertex, {citers.begin(), citers.end()});
    for (int step = 0; step < CoCitedSettings::kMaxPartners; ++step) {
      const Vertex partner =
          BestPartner(best.followers.size(), step == 0 ? 0 : CoCitedSettings::kMinShareKept);
      if (partner == kNone) break;
      std::vector<Arc> followers = best.followers;
      std::erase_if(followers, [&](const Arc& follower) {
        return !std::ranges::binary_search(links_[follower.target], partner, {}, &Arc::target);
      });
      LocalCore next = Close(vertex, std::move(followers));
      if (step == 0 && Score(next) < Score(best)) break;
      best = std::move(next);
    }
    return best;
  }

 private:
  // With all that `followers` have in common. It leaves in `shared_` how many of them cite each
  // vertex.
  LocalCore Close(Vertex vertex, std::vector<Arc> followers) {
    shared_.Clear();
    for (const Arc& follower : followers) {
      const std::span<const Arc> own = links_[follower.target];
      const auto at = std::ranges::lower_bound(own, vertex, {}, &Arc::target);
      for (const Arc& link : std::span(at - std::min(CoCitedSettings::kWindow, at - own.begin()),
                                       at + std::min(CoCitedSettings::kWindow, own.end() - at)))
        shared_.Add(link.target, 1);
    }
    std::vector<Arc> core;
    for (const Vertex other : shared_.keys()) {
      if (other != vertex && shared_[other] == static_cast<double>(followers.size()))
        core.push_back({other});
    }
    KeepFirst(core, CoCitedSettings::kMaxLocalCore - 1, [&](const Arc& a, const Arc& b) {
      return std::pair(rates_.citers(a.target), a.target) <
             std::pair(rates_.citers(b.target), b.target);
    });
    core.push_back({vertex});
    std::ranges::sort(core, {}, &Arc::target);
    return {std::move(core), std::move(followers)};
  }

  // Of those that some but not all of the followers cite, the one whose citers are most like them.
  Vertex BestPartner(size_t followers, double min_share) const {
    const auto all = static_cast<double>(followers);
    Arc best{kNone, 0};
    for (const Vertex other : shared_.keys()) {
      const double shared = shared_[other];
      if (shared == all || shared < std::max<double>(min_support_, min_share * all)) continue;
      const Arc partner{other, static_cast<float>(shared / std::sqrt(rates_.citers(other)))};
      if (Heavier(partner, best)) best = partner;
    }
    return best.target;
  }

  double Score(const LocalCore& local) const {
    return Informativeness(rates_.Lift(local.core, local.followers, /*is_perfect=*/true),
                           local.followers.size());
  }

  const Graph& links_;
  const CitationRates& rates_;
  uint32_t min_support_;
  SparseSums shared_;
};

}  // namespace

ClosedSets FindLocalCores(const Graph& links, const CitationRates& rates, const ClosedSets& found,
                          uint32_t min_support) {
  std::vector<bool> has_core(links.size());
  const auto cover = [&](std::span<const Arc> core) {
    for (const Arc& member : core)
      has_core[member.target] = has_core[member.target] || core.size() > 1;
  };
  for (uint32_t set = 0; set < found.size(); ++set) cover(found.cores[set]);
  std::vector<Vertex> order = Iota(links.size());
  std::erase_if(order, [&](Vertex vertex) { return rates.citers(vertex) < min_support; });
  std::ranges::stable_sort(order, std::greater(),
                           [&](Vertex vertex) { return rates.citers(vertex); });

  const Graph citers = Transpose(links, links.size());
  tbb::enumerable_thread_specific<LocalSearch> searches(std::cref(links), std::cref(rates),
                                                        min_support);
  ClosedSets sets;
  for (size_t first = 0; first < order.size(); first += kVerticesPerBatch) {
    const std::span<Vertex> batch = Prefix(std::span(order).subspan(first), kVerticesPerBatch);
    std::vector<LocalCore> results(batch.size());
    tbb::parallel_for(size_t{0}, batch.size(), [&](size_t i) {
      if (!has_core[batch[i]]) results[i] = searches.local().Find(batch[i], citers[batch[i]]);
    });
    for (size_t i = 0; i < batch.size(); ++i) {
      if (has_core[batch[i]] || results[i].core.size() < 2) continue;
      cover(results[i].core);
      sets.cores.AddVertex(results[i].core);
      sets.followers.AddVertex(results[i].followers);
    }
  }
  return sets;
}

}  // namespace coterie
