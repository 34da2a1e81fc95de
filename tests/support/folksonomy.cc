#include "tests/support/folksonomy.h"

#include <algorithm>
#include <cmath>

#include "common/base/sequences.h"

namespace coterie {
namespace {

// The mean over `a` of the entropy that is left of each set once its best match in `b` is known.
double UnexplainedShare(const Cover& a, const Cover& b, double universe) {
  const auto h = [&](double count) {
    return count > 0 ? -count / universe * std::log2(count / universe) : 0;
  };
  double sum = 0;
  for (const std::set<uint32_t>& x : a) {
    const auto in_x = static_cast<double>(x.size());
    const double entropy = h(in_x) + h(universe - in_x);
    double least = entropy;
    for (const std::set<uint32_t>& y : b) {
      const auto in_y = static_cast<double>(y.size());
      const auto both = static_cast<double>(
          std::ranges::count_if(x, [&](uint32_t entity) { return y.contains(entity); }));
      const double agree = h(both) + h(universe - in_x - in_y + both);
      const double differ = h(in_x - both) + h(in_y - both);
      if (agree > differ) least = std::min(least, agree + differ - h(in_y) - h(universe - in_y));
    }
    sum += entropy > 0 ? least / entropy : 1;
  }
  return sum / static_cast<double>(a.size());
}

}  // namespace

Folksonomy PlantFolksonomy(uint32_t entities, uint32_t communities, double beta, double gamma,
                           Random& random) {
  std::vector<ByKind<std::vector<uint32_t>>> members(communities);
  Folksonomy planted{.communities = Cover(communities)};
  for (const Kind kind : kAllKinds) {
    const auto join = [&](uint32_t entity, uint32_t community) {
      members[community % communities][kind].push_back(entity);
      planted.communities[community % communities].insert((3 * entity) + Number(kind));
    };
    std::vector<uint32_t> order = Iota(entities);
    random.Shuffle(order);
    for (uint32_t i = 0; i < entities; ++i) {
      join(order[i], order[i]);
      if (i + 0.5 < gamma * entities) join(order[i], order[i] + 1 + random.Below(communities - 1));
    }
  }
  std::set<Tagging> taggings;
  for (const auto& community : members) {
    for (const uint32_t user : community[Kind::kUsers]) {
      for (const uint32_t item : community[Kind::kItems]) {
        for (const uint32_t tag : community[Kind::kTags]) {
          if (random.Chance(beta)) taggings.insert({UserId{user}, ItemId{item}, TagId{tag}});
        }
      }
    }
  }
  planted.taggings.assign(taggings.begin(), taggings.end());
  return planted;
}

Cover CoverOf(std::span<const Tagging> taggings, const Clustering& clusters) {
  Cover cover(clusters.count);
  for (size_t i = 0; i < taggings.size(); ++i) {
    for (const Kind kind : kAllKinds)
      cover[clusters.cluster_of[i]].insert((3 * taggings[i][kind]) + Number(kind));
  }
  return cover;
}

double OverlappingNmi(const Cover& a, const Cover& b, uint32_t universe) {
  return 1 - ((UnexplainedShare(a, b, universe) + UnexplainedShare(b, a, universe)) / 2);
}

}  // namespace coterie
