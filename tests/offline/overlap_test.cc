#include <algorithm>
#include <set>

#include "offline/communities/match_communities.h"
#include "offline/overlap/line_graph.h"
#include "offline/overlap/link_communities.h"
#include "offline/overlap/minhash.h"
#include "offline/overlap/similarity.h"
#include "tests/support/checks.h"
#include "tests/support/folksonomy.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

std::vector<Tagging> RandomTaggings(uint32_t count, uint32_t users, uint32_t items, uint32_t tags,
                                    Random& random) {
  std::set<Tagging> taggings;
  while (taggings.size() < count)
    taggings.insert(
        {UserId{random.Below(users)}, ItemId{random.Below(items)}, TagId{random.Below(tags)}});
  return {taggings.begin(), taggings.end()};
}

// The formula of section 2, with its own letters.
double PlainSimilarity(const std::vector<Tagging>& taggings, const Tagging& one,
                       const Tagging& other) {
  using Set = std::set<uint32_t>;
  const auto neighbors = [&](Kind of, const Tagging& at, Kind kind, Set set = {}) {
    for (const Tagging& tagging : taggings) {
      if (tagging[of] == at[of]) set.insert(tagging[kind]);
    }
    return set;
  };
  double best = 0;
  for (uint32_t i = 0; i < 3; ++i) {
    const Kind x = kAllKinds[i];
    const Kind y = kAllKinds[(i + 1) % 3];
    const Kind z = kAllKinds[(i + 2) % 3];
    if (one[x] != other[x]) continue;
    double common = 0;
    double all = 0;
    for (auto [a, b] : {std::pair{neighbors(y, one, x, neighbors(z, one, x)),
                                  neighbors(y, other, x, neighbors(z, other, x))},
                        {neighbors(z, one, y), neighbors(z, other, y)},
                        {neighbors(y, one, z), neighbors(y, other, z)}}) {
      a.merge(b);  // Leaves in b what a already had.
      all += static_cast<double>(a.size());
      common += static_cast<double>(b.size());
    }
    best = std::max(best, common / all);
  }
  return best;
}

TEST(LineGraph, EqualsTheFormulaOnPlainSets) {
  Random random(1);
  for (const uint32_t items : {4, 15, 300}) {
    const std::vector<Tagging> taggings = RandomTaggings(110, 12, items, 9, random);
    const auto exact = DenseWeights(MakeLineGraph(taggings, {}, 1).Unpacked(), 110);
    const Graph sampled = MakeLineGraph(taggings, {.max_pairs = 0, .partners = 6}, 1).Unpacked();
    const auto miss_rate = [&](uint32_t triple) {
      double partners = 0;
      for (const Tagging& other : taggings) {
        for (const Kind kind : kAllKinds) partners += other[kind] == taggings[triple][kind] ? 1 : 0;
      }
      return std::max(0.0, 1 - (6 / partners));
    };
    for (uint32_t a = 0; a < 110; ++a) {
      for (uint32_t b = 0; b < 110; ++b)
        ASSERT_NEAR(exact[a][b], a == b ? 0 : PlainSimilarity(taggings, taggings[a], taggings[b]),
                    1e-6);
      for (const Arc& arc : sampled[a]) {
        ASSERT_GT(exact[a][arc.target], 0);
        ASSERT_NEAR(arc.weight * (1 - (miss_rate(a) * miss_rate(arc.target))), exact[a][arc.target],
                    0.15);
      }
    }
    EXPECT_GT(sampled.arcs.size(), 110 * 4);
    EXPECT_LE(sampled.arcs.size(), 110 * 2 * 9);
  }
}

TEST(LineGraph, SampledWeighsBusyAndQuietTriplesAsTheExactOneDoes) {
  constexpr uint32_t kEach = 2000;
  Random random(1);
  std::vector<Tagging> taggings = RandomTaggings(kEach, 4, 400, 300, random);
  for (const Tagging& quiet : RandomTaggings(kEach, 100, 400, 300, random))
    taggings.push_back({UserId{Number(quiet.user) + 4}, ItemId{Number(quiet.item) + 400},
                        TagId{Number(quiet.tag) + 300}});
  const Graph exact = MakeLineGraph(taggings, {}, 1).Unpacked();
  const Graph sampled = MakeLineGraph(taggings, {.max_pairs = 0, .partners = 6}, 1).Unpacked();
  for (const uint32_t first : {0U, kEach}) {
    const auto total = [&](const Graph& graph) {
      double sum = 0;
      for (uint32_t triple = first; triple < first + kEach; ++triple)
        sum += TotalWeight(graph[triple]);
      return sum;
    };
    EXPECT_NEAR(total(sampled) / total(exact), 1, 0.15) << first;
  }
}

TEST(MinHashComparer, EstimatesTheExactSimilarityWithoutBias) {
  Random random(2);
  for (const uint32_t tags : {12, 4000}) {
    const Hypergraph hypergraph(RandomTaggings(40'000, 400, 4000, tags, random));
    const std::span<const Arc> all = hypergraph.triples_of[Kind::kUsers][0];
    std::vector<Arc> exact(all.begin() + 1, all.end());
    const Neighborhoods neighborhoods(hypergraph);
    TripleComparer(hypergraph, neighborhoods).Compare(0, exact);
    constexpr int kSeeds = 20;
    std::vector<double> means(exact.size());
    for (int seed = 0; seed < kSeeds; ++seed) {
      std::vector<Arc> estimated = exact;
      MinHashComparer(hypergraph, seed).Compare(0, estimated);
      for (size_t i = 0; i < exact.size(); ++i) {
        ASSERT_NEAR(estimated[i].weight, exact[i].weight, 0.18);
        means[i] += estimated[i].weight / kSeeds;
      }
    }
    for (size_t i = 0; i < exact.size(); ++i) EXPECT_NEAR(means[i], exact[i].weight, 0.03);
  }
}

TEST(OverlappingNmi, IsOneForEqualCoversAndLowForUnrelatedOnes) {
  const Cover halves = {{0, 1, 2, 3}, {3, 4, 5, 6, 7}};
  EXPECT_DOUBLE_EQ(OverlappingNmi(halves, halves, 8), 1);
  EXPECT_NEAR(OverlappingNmi({{0, 1, 2, 3}, {4, 5, 6, 7}}, {{0, 2, 4, 6}, {1, 3, 5, 7}}, 8), 0,
              1e-9);
}

TEST(ClusterTriples, FindsPlantedCommunitiesAndStaysNearEarlierOnes) {
  Random random(3);
  const Folksonomy planted = PlantFolksonomy(100, 10, 0.2, 0.3, random);
  for (const uint64_t max_pairs : {0, 10'000'000}) {
    const FlowGraph line_graph =
        UndirectedFlow(MakeLineGraph(planted.taggings, {.max_pairs = max_pairs}, 1));
    const Clustering clusters = ClusterTriples(planted.taggings, line_graph, {}, 1);
    EXPECT_GT(OverlappingNmi(CoverOf(planted.taggings, clusters), planted.communities, 300), 0.9);
    std::vector<uint32_t> earlier = clusters.cluster_of;
    earlier[7] = kNone;
    EXPECT_EQ(ClusterTriples(planted.taggings, line_graph, earlier, 2), clusters);
  }
}

TEST(ClusterTriples, DividesAnEarlierClusterThatHasComeApart) {
  for (const double gamma : {0.0, 0.2}) {
    Random random(4);
    const Folksonomy planted = PlantFolksonomy(400, 40, 0.2, gamma, random);
    const FlowGraph line_graph = UndirectedFlow(MakeLineGraph(planted.taggings, {}, 1));
    const Clustering fresh = ClusterTriples(planted.taggings, line_graph, {}, 1);
    std::vector<uint32_t> earlier = fresh.cluster_of;
    for (uint32_t& cluster : earlier) cluster = std::max(cluster, 3U);
    EXPECT_EQ(ClusterTriples(planted.taggings, line_graph, earlier, 1).count, fresh.count);
  }
}

TEST(MatchCommunities, GivesEachOldOneToItsLikestHeir) {
  const auto sets = [](const std::vector<std::vector<uint32_t>>& rows) {
    Graph graph;
    for (const auto& row : rows) {
      for (const uint32_t member : row) graph.arcs.push_back({member});
      graph.EndVertex();
    }
    return graph;
  };
  EXPECT_THAT(MatchCommunities(sets({{0, 1, 2, 3, 4}, {5, 6}, {7, 8, 9}}),
                               sets({{5, 6}, {0, 1}, {2, 3, 4}, {9, 10, 11, 12, 13}}), 14),
              ElementsAre(1, kNone, 0, kNone));
}

}  // namespace
}  // namespace coterie
