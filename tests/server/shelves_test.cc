#include <cmath>

#include "common/base/sequences.h"
#include "common/layout/tree_layout.h"
#include "offline/embedding/spectral.h"
#include "offline/graph/nearest_vectors.h"
#include "offline/tree/binarize.h"
#include "offline/tree/infomap.h"
#include "server/query/facets/layout.h"
#include "server/query/personalized/guided_fitness.h"
#include "server/query/personalized/partition.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

// A noisy ring, with its tree and vectors.
class Ring : public ::testing::Test {
 protected:
  static constexpr uint32_t kSize = 600;

  Ring() {
    std::vector<Edge> edges;
    for (Vertex vertex = 0; vertex < kSize; ++vertex) {
      for (int link = 0; link < 5; ++link)
        edges.push_back({vertex, (vertex + 1 + random_.Below(20)) % kSize});
    }
    graph_ = Symmetrize(MakeGraph(kSize, edges), Mutual::kAddUp);
    const CommunityTree tree = Binarize(graph_, Infomap(UndirectedFlow(graph_), 1)).value();
    const GraphLayout ordered = LayOutGraph(graph_, std::vector<double>(kSize), tree.order);
    index_ =
        SummarizeTree(LinkTree(tree, ordered), EmbedSpectrally(ordered, {.dimensions = 32}, 1).own);
  }

  std::vector<Position> SomePositions(size_t count) {
    std::vector<Position> positions = Iota(kSize);
    random_.Shuffle(positions);
    positions.resize(count);
    std::ranges::sort(positions);
    return positions;
  }

  float CosineOf(Position a, Position b) const {
    Matrix unit(1, index_.vectors.dimensions);
    index_.vectors.AddUnit(a, 1, unit[0]);
    return index_.vectors.Cosine(b, unit[0]);
  }

  Random random_{1};
  Graph graph_;
  TreeIndex index_;
  Workspace workspace_;
};

TEST_F(Ring, AverageLinkageEqualsJoiningTheBestPairAgainAndAgain) {
  const FacetGraph index{index_.graph, index_.vectors};
  for (int round = 0; round < 10; ++round) {
    const std::vector<Position> positions = SomePositions(5 + random_.Below(50));
    const Affinities gains(index, positions, Similarities(index, positions, workspace_), 1,
                           workspace_);
    Clustering plain = Clustering::Singletons(gains.size());
    while (true) {
      const Graph members = plain.Members();
      std::tuple<double, uint32_t, uint32_t> best = {0, 0, 0};
      for (uint32_t a = 0; a < plain.count; ++a) {
        for (uint32_t b = 0; b < a; ++b) {
          double sum = 0;
          for (const Arc& i : members[a]) {
            for (const Arc& j : members[b]) sum += gains[i.target][j.target];
          }
          best = std::max(best,
                          {sum / static_cast<double>(members[a].size() * members[b].size()), a, b});
        }
      }
      if (std::get<0>(best) <= 0) break;
      std::ranges::replace(plain.cluster_of, std::get<1>(best), std::get<2>(best));
      plain = Clustering::FromLabels(plain.cluster_of);
    }
    EXPECT_EQ(LinkByAverage(gains, workspace_), plain);
  }
}

TEST_F(Ring, GuidedFitnessIsKendallsTauOverAllPairsOfPairs) {
  const std::vector<Position> positions = SomePositions(25);
  GuidedFitness fitness(index_, positions);
  GeneticOperators operators(Scope(index_.tree), 8);
  for (int round = 0; round < 30; ++round) {
    Chromosome cuts = operators.MakeRandom(2 + random_.Below(15), random_);
    const double found = fitness(cuts);
    std::ranges::sort(cuts);
    const Partition partition(Scope(index_.tree), cuts);
    std::vector<std::pair<float, bool>> pairs;
    double left_over = 0;
    for (size_t i = 0; i < positions.size(); ++i) {
      const Community& home = partition.communities()[partition.Locate(positions[i])];
      left_over += home.node == CommunityTree::kRoot || home.size > 250 ? 1.0 / 25 : 0;
      for (size_t j = 0; j < i; ++j)
        pairs.emplace_back(CosineOf(positions[i], positions[j]),
                           partition.Locate(positions[i]) == partition.Locate(positions[j]));
    }
    double agreement = 0;
    double untied = 0;
    for (const auto& [inner, is_within] : pairs) {
      for (const auto& [outer, is_also_within] : pairs) {
        if (!is_within || is_also_within) continue;
        agreement += inner > outer ? 1 : -1;
        ++untied;
      }
    }
    const auto count = static_cast<double>(pairs.size());
    EXPECT_NEAR(
        found,
        (untied == 0 ? 0 : agreement / std::sqrt(untied * count * (count - 1) / 2)) - left_over,
        1e-3);
  }
}

TEST_F(Ring, NearestVectorsAreNearlyAllThoseOfAFullComparison) {
  constexpr uint32_t kCount = 10;
  const Graph found = NearestVectors(index_.vectors, ToGraph(index_.graph.links), kCount);
  double right = 0;
  for (Position position = 0; position < kSize; ++position) {
    std::vector<Arc> all;
    for (Position other = 0; other < kSize; ++other)
      all.push_back({other, other != position ? CosineOf(position, other) : -1});
    KeepHeaviest(all, kCount);
    for (const Arc& near : all) right += WeightIn(found[position], near.target) > 0 ? 1 : 0;
  }
  EXPECT_GT(right / kSize / kCount, 0.97);
}

TEST(ShelfLayout, IsBoundedAndSurvivesOnlyWhole) {
  const ShelfLayout::KeyOf key_of = [](Position position) {
    return LastingKey(std::to_string(position));
  };
  for (const auto& [count, size] : {std::pair{3U, 30U}, {12U, 10'000U}, {100U, 10'000U}}) {
    std::vector<Facet> facets(count);
    Need need;
    for (Position position = 0; position < size; ++position)
      facets[position % count].members.push_back(need.emplace_back(Share{position, 1}));
    const ShelfLayout written(facets, std::vector<Title>(count), std::nullopt, key_of);
    const std::string token = written.ToToken(7);
    const std::optional<ShelfLayout> read = ShelfLayout::Read(token, 7, need, key_of);
    if (!read) FAIL() << token.size();
    EXPECT_EQ(read->ids(), written.ids());
    EXPECT_EQ(read->PlaceOf(key_of(2)).facet, 2);
    EXPECT_FALSE(ShelfLayout::Read(token, 8, need, key_of));
    for (size_t place = 0; place + 1 < token.size() && size < 100; ++place) {
      std::string damaged = token;
      damaged[place] = damaged[place] == 'A' ? 'B' : 'A';
      EXPECT_FALSE(ShelfLayout::Read(damaged, 7, need, key_of));
      EXPECT_FALSE(ShelfLayout::Read(token.substr(0, place), 7, need, key_of));
    }
  }
}

}  // namespace
}  // namespace coterie
