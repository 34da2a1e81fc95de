#include "offline/graph/related_items.h"

#include <cmath>

#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

TEST(RelateItems, KeepsTheGreatestOfThePlainRp3Beta) {
  Random random(1);
  constexpr uint32_t kItems = 150;
  const Graph known = RandomGraph(kItems, 2500, random);
  const Graph users_of = Transpose(known, kItems);
  const RelatedItems related = RelateItems(known, kItems);
  for (uint32_t item = 0; item < kItems; ++item) {
    std::vector<double> plain(kItems);
    for (const Arc& user : users_of[item]) {
      for (const Arc& other : known[user.target]) {
        plain[other.target] += std::pow(users_of[item].size() * known[user.target].size(), -0.8) *
                               std::pow(users_of[other.target].size(), -0.2);
      }
    }
    plain[item] = 0;
    const std::span<const Arc> neighbors = related.neighbors[item];
    for (const Arc& neighbor : neighbors)
      EXPECT_NEAR(neighbor.weight, std::exchange(plain[neighbor.target], 0), 1e-6);
    const double least =
        neighbors.size() == RelatedItems::kNeighbors ? neighbors.back().weight + 1e-6 : 0;
    EXPECT_LE(std::ranges::max(plain), least);
  }
}

}  // namespace
}  // namespace coterie
