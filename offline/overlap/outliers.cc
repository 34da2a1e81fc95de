#include "offline/overlap/outliers.h"

#include <algorithm>
#include <limits>

#include "absl/container/flat_hash_map.h"
#include "tbb/parallel_for.h"

#include "offline/overlap/hypergraph.h"
#include "offline/overlap/settings.h"

namespace coterie {
namespace {

class OutlierAssigner {
 public:
  OutlierAssigner(std::span<const Tagging> taggings, std::vector<uint32_t>& cluster_of)
      : graph_(taggings), cluster_of_(cluster_of) {
    for (const Kind kind : kAllKinds) {
      counts_[kind].resize(graph_.triples_of[kind].size());
      tbb::parallel_for(0U, graph_.triples_of[kind].size(), [&](uint32_t entity) {
        for (const Arc& triple : graph_.triples_of[kind][entity])
          ++counts_[kind][entity][cluster_of_[triple.target]];
      });
    }
  }

  void Run() {
    const std::vector<uint32_t> before = cluster_of_;
    for (Membership& membership : WeakMemberships()) {
      std::erase_if(membership,
                    [&](uint32_t triple) { return cluster_of_[triple] != before[triple]; });
      TryToMove(membership);
    }
  }

 private:
  using Counts = absl::flat_hash_map<uint32_t, int>;  // An entity's triples, by cluster.
  using Membership = std::vector<uint32_t>;           // An entity's triples in one cluster.

  // The small memberships whose triples all have a better home, the smallest first.
  std::vector<Membership> WeakMemberships() const {
    std::vector<uint8_t> is_astray(graph_.size());
    tbb::parallel_for(0U, graph_.size(), [&](uint32_t triple) {
      is_astray[triple] = static_cast<uint8_t>(BetterHome(triple) != kNone);
    });
    std::vector<Membership> weak;
    for (const Kind kind : kAllKinds) {
      for (uint32_t entity = 0; entity < counts_[kind].size(); ++entity) {
        absl::flat_hash_map<uint32_t, Membership> strays;
        for (const Arc& triple : graph_.triples_of[kind][entity]) {
          if (is_astray[triple.target] != 0)
            strays[cluster_of_[triple.target]].push_back(triple.target);
        }
        for (auto& [cluster, triples] : strays) {
          const int all = counts_[kind][entity].at(cluster);
          if (all <= ThemeSettings::kMaxOutliers && std::ssize(triples) == all)
            weak.push_back(std::move(triples));
        }
      }
    }
    // By their triples, so that the order does not depend on how entities are numbered.
    std::ranges::sort(weak, [](const Membership& a, const Membership& b) {
      return a.size() != b.size() ? a.size() < b.size() : a < b;
    });
    return weak;
  }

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
      for (const Counts* counts : all) {
        const auto found = counts->find(cluster);
        if (found == counts->end()) return 0;
        least = std::min(least, found->second);
      }
      return least;
    };
    const int at_home = presence(cluster_of_[triple]);
    uint32_t best = kNone;
    int most = at_home + 1;
    for (const auto& [cluster, count] :
         *std::ranges::min(all, {}, [](const Counts* counts) { return counts->size(); })) {
      const int own = count < most ? 0 : presence(cluster);
      if (own > most || (own == most && cluster < best))
        std::tie(best, most) = std::pair(cluster, own);
    }
    return best;
  }

  void TryToMove(const Membership& triples) {
    std::vector<uint32_t> homes;
    for (const uint32_t triple : triples) {
      if (homes.emplace_back(BetterHome(triple)) == kNone) return;
    }
    for (size_t i = 0; i < triples.size(); ++i) {
      Count(triples[i], -1);
      cluster_of_[triples[i]] = homes[i];
      Count(triples[i], 1);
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
