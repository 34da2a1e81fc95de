// The steps of FindFacets, each against a plain computation.

#include <cmath>
#include <map>

#include "common/base/sequences.h"
#include "common/layout/vector_layout.h"
#include "common/ranking/walks.h"
#include "server/query/facets/division.h"
#include "server/query/facets/modularity.h"
#include "server/query/facets/similarity.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

double PlainModularity(const Graph& graph, const std::vector<uint32_t>& cluster_of,
                       double resolution) {
  const auto weights = DenseWeights(graph, graph.size());
  const double total = TotalWeight(graph.arcs);
  double sum = 0;
  for (Vertex a = 0; a < graph.size(); ++a) {
    for (Vertex b = 0; b < graph.size(); ++b) {
      if (cluster_of[a] == cluster_of[b])
        sum += weights[a][b] - (resolution * TotalWeight(graph[a]) * TotalWeight(graph[b]) / total);
    }
  }
  return sum / total;
}

// Over all partitions that extend `cluster_of`, which uses `used` clusters.
double BestModularity(const Graph& graph, std::vector<uint32_t> cluster_of, uint32_t used) {
  if (cluster_of.size() == graph.size()) return PlainModularity(graph, cluster_of, 1);
  double best = -1;
  cluster_of.push_back(0);
  for (uint32_t cluster = 0; cluster <= used; ++cluster) {
    cluster_of.back() = cluster;
    best = std::max(best, BestModularity(graph, cluster_of, std::max(used, cluster + 1)));
  }
  return best;
}

TEST(MaximizeModularity, ComesCloseToExhaustiveSearch) {
  Random random(1);
  double found = 0;
  double best = 0;
  for (int trial = 0; trial < 20; ++trial) {
    const Graph graph = RandomUndirectedGraph(7, 8, random);
    found += PlainModularity(graph, MaximizeModularity(graph, 1).cluster_of, 1);
    best += BestModularity(graph, {}, 0);
  }
  EXPECT_GT(found, 0.97 * best);
  EXPECT_LE(found, best + 1e-9);
}

TEST(MaximizeModularity, NoMoveToANeighborAndNoMergeImprovesIt) {
  Random random(1);
  for (const double resolution : {0.5, 1.0, 2.0}) {
    const Graph graph = RandomUndirectedGraph(30, 50, random);
    const std::vector<uint32_t> found = MaximizeModularity(graph, resolution).cluster_of;
    const double bound = PlainModularity(graph, found, resolution) + 1e-6;
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
      for (const Arc& link : graph[vertex]) {
        std::vector<uint32_t> other = found;
        other[vertex] = found[link.target];
        EXPECT_LE(PlainModularity(graph, other, resolution), bound);
        std::ranges::replace(other, found[vertex], found[link.target]);
        EXPECT_LE(PlainModularity(graph, other, resolution), bound);
      }
    }
  }
}

// Eight blocks, each with vectors around a center of its own.
class Facets : public ::testing::Test {
 protected:
  static constexpr uint32_t kBlock = 25;

  Facets() {
    for (Vertex vertex = 0; vertex < graph_.size(); ++vertex) raw_[vertex][vertex / kBlock] += 12;
    vectors_ = Quantize(raw_, tree_.order);
  }

  // A vertex's row, with a link to itself of mean weight.
  std::vector<double> PlainRow(Vertex vertex) const {
    std::vector<double> row = DenseWeights(graph_, graph_.size())[vertex];
    row[vertex] = TotalWeight(graph_[vertex]) / static_cast<double>(graph_[vertex].size());
    for (Vertex other = 0; other < graph_.size(); ++other)
      row[other] *= ColumnWeight(static_cast<float>(TotalWeight(graph_[other])));
    return row;
  }

  static double PlainCosine(const auto& a, const auto& b) {
    const auto dot = [](const auto& x, const auto& y) {
      return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
    };
    return dot(a, b) / std::sqrt(dot(a, a) * dot(b, b));
  }

  Random random_{1};
  Graph graph_ = PlantedGraph(8, kBlock, 0.4, 0.005, random_);
  CommunityTree tree_ = RandomTree(graph_.size(), random_);
  LinkedTree linked_ = Linked(graph_, tree_);
  Matrix raw_ = RandomMatrix(graph_.size(), 32, random_);
  QuantizedVectors vectors_;
  FacetGraph index_{linked_.graph, vectors_};
  Workspace workspace_;
};

TEST_F(Facets, SimilaritiesEqualThePlainCosines) {
  const std::vector<Position> positions = Iota(40);
  const Similarities similarities(index_, positions, workspace_);
  std::vector<std::vector<double>> rows;
  for (const Position position : positions) rows.push_back(PlainRow(tree_.vertex(position)));
  int related = 0;
  for (const Position a : positions) {
    for (const Position b : positions) {
      const double of_rows = PlainCosine(rows[a], rows[b]);
      const double of_vectors = PlainCosine(raw_[tree_.vertex(a)], raw_[tree_.vertex(b)]);
      const double mixed = (0.75 * of_rows) + (0.25 * of_vectors);
      const bool counts = a != b && mixed >= 1.5 / 40 && (of_rows > 0 || of_vectors >= 0.2);
      EXPECT_NEAR(similarities[a][b], counts ? mixed : 0, 1e-3);
      related += counts ? 1 : 0;
    }
  }
  EXPECT_GT(related, 100);
}

TEST_F(Facets, AreThePlantedBlocksWhetherAllIsClusteredOrASample) {
  Need need;
  for (Position position = 0; position < graph_.size(); ++position)
    need.push_back({position, 1.0 / graph_.size()});
  for (const uint32_t clustered : {800U, 90U}) {
    Workspace workspace({.clustered_vertices = clustered});
    const std::vector<Facet> facets = DivideNeed(index_, need, {}, workspace);
    ASSERT_EQ(facets.size(), 8);
    for (const Facet& facet : facets) {
      ASSERT_EQ(facet.members.size(), kBlock);
      for (const Share& member : facet.members)
        EXPECT_EQ(tree_.vertex(member.position) / kBlock,
                  tree_.vertex(facet.members[0].position) / kBlock);
    }
  }
  EXPECT_EQ(DivideNeed(index_, need, {.max_facets = 3}, workspace_).size(), 3);
}

TEST_F(Facets, AWalkWithinItsBudgetEqualsTwoPlainSteps) {
  const std::vector<Arc> starts = {{3, 0.7F}, {90, 0.3F}};
  std::map<Position, double> plain;
  const auto step = [&](Vertex from, const auto& visit) {
    for (const Arc& link : graph_[from])
      visit(link.target, link.weight / TotalWeight(graph_[from]));
  };
  for (const Arc& start : starts) {
    step(tree_.vertex(start.target), [&](Vertex middle, double first) {
      plain[tree_.position(middle)] += start.weight * first;
      step(middle, [&](Vertex end, double second) {
        plain[tree_.position(end)] += start.weight * first * second / 2;
      });
    });
  }
  Arrivals arrivals(workspace_, graph_.size());
  WalkLinks(linked_.graph, starts, 100'000, arrivals);
  ASSERT_EQ(arrivals.size(), plain.size());
  for (const auto& [position, chance] : plain)
    EXPECT_NEAR(arrivals.Get(position).chance, chance, 1e-6);
}

}  // namespace
}  // namespace coterie
