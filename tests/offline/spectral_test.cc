#include "offline/embedding/spectral.h"

#include <cmath>

#include "Eigen/Eigenvalues"
#include "hwy/targets.h"
#include "tbb/global_control.h"

#include "common/layout/tree_layout.h"
#include "offline/embedding/spectral_kernels.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"
#include "tests/support/vector_targets.h"

namespace coterie {
namespace {

GraphLayout InNaturalOrder(const Graph& graph) {
  return LayOutGraph(graph, std::vector<double>(graph.size()), NaturalOrder(graph.size()));
}

float CosineOf(const QuantizedVectors& vectors, uint32_t a, uint32_t b) {
  Matrix unit(1, vectors.dimensions);
  vectors.AddUnit(a, 1, unit[0]);
  return vectors.Cosine(b, unit[0]);
}

TEST(SpectralKernels, DenseProductsEqualPlainLoopsOnEveryInstructionSet) {
  Random random(1);
  const Matrix a = RandomMatrix(40, 48, random);
  const Matrix b = RandomMatrix(48, 48, random);
  ForEachVectorTarget([&] {
    Matrix product(40, 48);
    Matrix gram(48, 48);
    Product(a, b, product);
    GramProduct(a, gram);
    for (uint32_t i = 0; i < 48; ++i) {
      for (uint32_t j = 0; j < 48; ++j) {
        std::array<double, 2> sums = {0, 0};
        for (uint32_t k = 0; k < 48; ++k) sums[0] += a[i % 40][k] * b[k][j];
        for (uint32_t k = 0; k < 40; ++k) sums[1] += a[k][i] * a[k][j];
        ASSERT_NEAR(product[i % 40][j], sums[0], 1e-4);
        ASSERT_NEAR(gram[std::max(i, j)][std::min(i, j)], sums[1], 1e-4);
      }
    }
  });
}

TEST(SpectralKernels, SumsOfCodedRowsAreWithinTheirRounding) {
  constexpr uint32_t kColumns = 80;  // Some in runs of four vectors, and some singly.
  Random random(1);
  const Matrix rows = RandomMatrix(40, kColumns, random);
  const Graph sparse = RandomGraph(40, 3000, random);
  const auto dense = DenseWeights(sparse, 40);
  for (const auto& [width, rounding] :
       {std::pair{CodeBytes::kOne, 0.5 / 127}, {CodeBytes::kTwo, 0.5 / 32'767}}) {
    ForEachVectorTarget([&, width = width, rounding = rounding] {
      std::vector<std::array<int16_t, kColumns>> codes(40);
      std::vector<Term> terms;
      for (const Arc& arc : sparse.arcs)
        terms.push_back({&codes[arc.target],
                         arc.weight * EncodeRow(rows[arc.target], width, &codes[arc.target])});
      Matrix sums(40, kColumns);
      SumTerms(terms, std::span(sparse.offsets).subspan(1), width, sums);
      for (uint32_t i = 0; i < 40; ++i) {
        for (uint32_t j = 0; j < kColumns; ++j) {
          double sum = 0;
          for (uint32_t k = 0; k < 40; ++k) sum += dense[i][k] * rows[k][j];
          ASSERT_NEAR(sums[i][j], sum, rounding * TotalWeight(sparse[i]));
        }
      }
    });
  }
}

TEST(Spectral, ConvergesToTheDenseEigenvectors) {
  Random random(1);
  const Graph graph = PlantedGraph(16, 8, 0.9, 0.02, random);
  const auto weights = DenseWeights(graph, graph.size());
  const double extra = 3 * TotalWeight(graph.arcs) / graph.size();
  Eigen::MatrixXd normalized(graph.size(), graph.size());
  for (Vertex a = 0; a < graph.size(); ++a) {
    for (Vertex b = 0; b < graph.size(); ++b)
      normalized(a, b) = weights[a][b] / std::sqrt((TotalWeight(graph[a]) + extra) *
                                                   (TotalWeight(graph[b]) + extra));
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(normalized);
  const Eigen::MatrixXd exact =
      (solver.eigenvectors().rightCols(16) * solver.eigenvalues().tail(16).asDiagonal())
          .rowwise()
          .normalized();

  const QuantizedVectors found =
      EmbedSpectrally(InNaturalOrder(graph),
                      {.dimensions = 16, .rounds = 60, .smoothings = 0, .subtracts_mean = false}, 1)
          .own;
  for (Vertex a = 0; a < graph.size(); ++a) {
    for (Vertex b = 0; b < a; ++b)
      ASSERT_NEAR(CosineOf(found, a, b), exact.row(a).dot(exact.row(b)), 1e-3);
  }
}

TEST(Spectral, DependsOnTheSeedAndNotOnTheThreads) {
  Random random(1);
  const GraphLayout graph = InNaturalOrder(RandomUndirectedGraph(5000, 20'000, random));
  const auto embed = [&](uint64_t seed, size_t threads) {
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
    return EmbedSpectrally(graph, {.dimensions = 80}, seed).own.codes;
  };
  EXPECT_TRUE(std::ranges::equal(embed(1, 1), embed(1, 4)));
  EXPECT_FALSE(std::ranges::equal(embed(1, 1), embed(2, 1)));
}

TEST(Spectral, TellsApartComponentsOfAGraphWithFewerVerticesThanDimensions) {
  // A triangle, a path, and a vertex with no links.
  const QuantizedVectors vectors =
      EmbedSpectrally(InNaturalOrder(UndirectedGraph(7, {{0, 1}, {1, 2}, {0, 2}, {3, 4}, {4, 5}})),
                      {}, 1)
          .own;
  EXPECT_GT(CosineOf(vectors, 0, 2), 0.99);
  EXPECT_GT(CosineOf(vectors, 3, 5), 0.99);
  EXPECT_LT(CosineOf(vectors, 0, 3), 0);
  EXPECT_EQ(vectors.scales[6].to_value, 0);
}

TEST(Spectral, PlacesItemsByWhoLikesThem) {
  Random random(1);
  std::vector<Edge> interests;
  for (uint32_t i = 0; i < 4000; ++i) {
    const uint32_t user = random.Below(500);
    interests.push_back(
        {user, (random.Chance(0.9) ? user % 5 * 40 : 40 * random.Below(5)) + random.Below(40)});
  }
  const QuantizedVectors vectors = EmbedItemsSpectrally(MakeGraph(500, interests), 200, {}, 1).own;
  for (uint32_t item = 1; item < 200; ++item)
    EXPECT_EQ(CosineOf(vectors, 0, item) > 0.5, item < 40) << item;
}

}  // namespace

}  // namespace coterie
