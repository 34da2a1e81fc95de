#include <cmath>
#include <numeric>

#include "offline/graph/entity_graph.h"
#include "offline/graph/nearest_neighbors.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

TEST(NearestNeighbors, EqualAllPairs) {
  for (uint64_t seed = 0; seed < 10; ++seed) {
    Random random(seed);
    const Graph features = RandomGraph(40, 150, random);
    const auto rows = DenseWeights(features, 40);
    const auto shrinkage = static_cast<double>(seed % 3);
    const auto dot = [&](uint32_t a, uint32_t b) {
      return std::inner_product(rows[a].begin(), rows[a].end(), rows[b].begin(), 0.0);
    };
    const auto cosine = [&](uint32_t a, uint32_t b) {
      return dot(a, b) / (std::sqrt(dot(a, a) * dot(b, b)) + shrinkage);
    };

    const Graph nearest = NearestNeighbors(features, 40, {.neighbors = 4, .shrinkage = shrinkage});
    for (uint32_t a = 0; a < 40; ++a) {
      std::vector<double> expected;
      for (uint32_t b = 0; b < 40; ++b) {
        if (b != a && dot(a, b) > 0) expected.push_back(cosine(a, b));
      }
      std::ranges::sort(expected, std::greater());
      ASSERT_EQ(nearest[a].size(), std::min<size_t>(4, expected.size()));
      for (const Arc& arc : nearest[a]) {
        EXPECT_NEAR(arc.weight, cosine(a, arc.target), 1e-6);
        EXPECT_GE(arc.weight, expected[nearest[a].size() - 1] - 1e-6);
      }
    }
  }
}

TEST(NearestNeighbors, LinksRowsPastAFeaturesCapToo) {
  std::vector<Edge> edges(300);
  for (uint32_t row = 0; row < 300; ++row) edges[row] = {row, 0};
  const Graph nearest =
      NearestNeighbors(MakeGraph(300, edges), 1, {.neighbors = 3, .max_rows_per_feature = 20});
  for (uint32_t row = 0; row < 300; ++row) EXPECT_EQ(nearest[row].size(), 3);
}

TEST(NearestNeighbors, GiveExactWeightsEvenPastTheCap) {
  Random random(1);
  const Graph features = RandomGraph(60, 1500, random);
  const auto exact = DenseWeights(NearestNeighbors(features, 60, {.neighbors = 60}), 60);
  const Graph capped = NearestNeighbors(features, 60, {.neighbors = 3, .max_rows_per_feature = 5});
  for (uint32_t row = 0; row < 60; ++row) {
    ASSERT_EQ(capped[row].size(), 3);
    for (const Arc& arc : capped[row]) EXPECT_NEAR(arc.weight, exact[row][arc.target], 1e-6);
  }
}

TEST(EntityGraph, DerivesItemLinksFromSharedAudiences) {
  Dataset dataset;
  for (const char* id : {"a", "b", "c", "d"}) dataset.entities[Kind::kItems].ids.Add(id);
  dataset.interests =
      MakeGraph(3, std::vector<Edge>{{0, 0}, {0, 1}, {1, 0}, {1, 1}, {1, 2}, {2, 3}});
  ASSERT_TRUE(HasGraph(dataset, Kind::kItems));
  EXPECT_FALSE(HasGraph(dataset, Kind::kUsers));
  const EntityGraph graph = DerivedGraph(dataset, *dataset.interests);
  const auto weights = DenseWeights(graph.undirected.Unpacked(), 4);
  EXPECT_GT(weights[0][1], weights[0][2]);
  EXPECT_GT(weights[0][2], 0);
  EXPECT_TRUE(graph.undirected[3].empty());
  EXPECT_THAT(graph.popularity, ElementsAre(2, 2, 1, 1));
}

}  // namespace
}  // namespace coterie
