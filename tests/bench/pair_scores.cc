#include "tests/bench/pair_scores.h"

namespace coterie {

PairScores ScorePairs(const std::vector<Placement>& vertices) {
  double pairs = 0;
  double grouped = 0;
  double placed = 0;
  double both = 0;
  for (size_t a = 0; a < vertices.size(); ++a) {
    for (size_t b = 0; b < a; ++b) {
      const bool same_group = vertices[a].group == vertices[b].group;
      const bool same_community = vertices[a].community == vertices[b].community;
      ++pairs;
      grouped += same_group ? 1 : 0;
      placed += same_community ? 1 : 0;
      both += same_group && same_community ? 1 : 0;
    }
  }
  const double chance = grouped * placed / pairs;
  return {.adjusted_rand = (both - chance) / (((grouped + placed) / 2) - chance),
          .f1 = 2 * both / (grouped + placed),
          .rand = (pairs - grouped - placed + (2 * both)) / pairs,
          .jaccard = both / (grouped + placed - both)};
}

}  // namespace coterie
