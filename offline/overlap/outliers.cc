#include "offline/overlap/outliers.h"

#include <algorithm>

#include "absl/container/btree_map.h"

#include "common/base/sequences.h"
#include "offline/overlap/hypergraph.h"

namespace coterie {
namespace {

// Outliers come a few at a time. The bound also keeps a small cluster from dissolving into large
// ones.
constexpr uint32_t kMaxOutliers = 10;

class OutlierAssigner {
 public:
  OutlierAssigner(std::span<const Tagging> taggings, std::vector<uint32_t>& cluster_of)
      : graph_(taggings), cluster_of_(cluster_of) {
    for (const Kind kind : kAllKinds) counts_[kind].resize(graph_.triples_of[kind].size());
    for (uint32_t triple = 0; triple < graph_.size(); ++triple) Count(triple, 1);
  }

  void Run() {
    std::vector<std::vector<uint32_t>> bunches;  // Each is the triples of one membership.
    for (const Kind kind : kAllKinds) {
      for (uint32_t entity = 0; entity < counts_[kind].size(); ++entity) {
        absl::btree_map<uint32_t, std::vector<uint32_t>> by_cluster;
        for (const Arc& triple : graph_.triples_of[kind][entity])
          by_cluster[cluster_of_[triple.target]].push_back(triple.target);
        for (auto& [cluster, triples] : by_cluster) {
          if (by_cluster.size() > 1 && triples.size() <= kMaxOutliers)
            bunches.push_back(std::move(triples));
        }
      }
    }
    // By their triples, so that the order does not depend on how entities are numbered.
    std::ranges::sort(bunches, [](const auto& a, const auto& b) {
      return a.size() != b.size() ? a.size() < b.size() : a < b;
    });
    const std::vector<uint32_t> before = cluster_of_;
    for (std::vector<uint32_t>& bunch : bunches) {
      std::erase_if(bunch, [&](uint32_t triple) { return cluster_of_[triple] != before[triple]; });
      TryToMove(bunch);
    }
  }

 private:
  using Counts = absl::btree_map<uint32_t, int>;  // An entity's triples, by cluster.

  void Count(uint32_t triple, int change) {
    for (const Kind kind : kAllKinds) {
      Counts& counts = counts_[kind][graph_.triples[triple][kind]];
      if ((counts[cluster_of_[triple]] += change) == 0) counts.erase(cluster_of_[triple]);
    }
  }

  // The other cluster in which the triple's least present entity is most present, or kNone.
  uint32_t BetterHome(uint32_t triple) const {
    std::array<const Counts*, 3> all{};
    for (const Kind kind : kAllKinds)
      all[Number(kind)] = &counts_[kind][graph_.triples[triple][kind]];
    const auto presence = [&](uint32_t cluster) {
      int least = std::numeric_limits<int>::max();
      for (const Counts* counts : all)
        least = std::min(least, counts->contains(cluster) ? counts->at(cluster) : 0);
      return least;
    };
    uint32_t best = kNone;
    int most = presence(cluster_of_[triple]);
    for (const auto& [cluster, count] :
         *std::ranges::min(all, {}, [](const Counts* counts) { return counts->size(); })) {
      if (count > most && presence(cluster) > most)
        std::tie(best, most) = std::pair(cluster, presence(cluster));
    }
    return best;
  }

  void TryToMove(std::span<const uint32_t> bunch) {
    std::vector<uint32_t> homes;
    for (const uint32_t triple : bunch) {
      if (homes.emplace_back(BetterHome(triple)) == kNone) return;
    }
    for (size_t i = 0; i < bunch.size(); ++i) {
      Count(bunch[i], -1);
      cluster_of_[bunch[i]] = homes[i];
      Count(bunch[i], 1);
    }
  }

  const Hypergraph graph_;
  std::vector<uint32_t>& cluster_of_;
  ByKind<std::vector<Counts>> counts_;
};

}  // namespace

Clustering ReassignOutliers(std::span<const Tagging> taggings, Clustering clusters) {
  OutlierAssigner(taggings, clusters.cluster_of).Run();
  return Clustering::FromLabels(std::move(clusters.cluster_of));
}

}  // namespace coterie
