#include "tests/bench/pair_scores.h"

#include <map>
#include <utility>

namespace coterie {

PairScores ScorePairs(const std::vector<Placement>& vertices) {
  // Each makes a pair with all the earlier ones of its group, its community, and both.
  std::map<size_t, double> of_group;
  std::map<std::string, double> of_community;
  std::map<std::pair<size_t, std::string>, double> of_both;
  double grouped = 0;
  double placed = 0;
  double both = 0;
  for (const auto& [group, community] : vertices) {
    grouped += of_group[group]++;
    placed += of_community[community]++;
    both += of_both[{group, community}]++;
  }
  const auto count = static_cast<double>(vertices.size());
  const double pairs = count * (count - 1) / 2;
  const double chance = grouped * placed / pairs;
  return {.adjusted_rand = (both - chance) / (((grouped + placed) / 2) - chance),
          .f1 = 2 * both / (grouped + placed),
          .rand = (pairs - grouped - placed + (2 * both)) / pairs,
          .jaccard = both / (grouped + placed - both)};
}

}  // namespace coterie
