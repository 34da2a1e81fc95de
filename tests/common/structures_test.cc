#include <cmath>
#include <map>
#include <numeric>

#include "common/base/random.h"
#include "common/containers/dictionary.h"
#include "common/containers/varint.h"
#include "common/graph/graph.h"
#include "common/index/community_tree.h"
#include "common/vectors/vector_kernels.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"
#include "tests/support/vector_targets.h"

namespace coterie {
namespace {

TEST(Graph, AddsUpRepeatedEdgesAndSortsArcs) {
  const std::vector<Edge> edges = {{0, 2, 1}, {0, 1, 2}, {0, 2, 3}, {2, 0, 5}};
  const Graph graph = MakeGraph(4, edges);
  EXPECT_THAT(graph.offsets, ElementsAre(0, 2, 2, 3, 3));
  EXPECT_THAT(graph.arcs, ElementsAre(Arc{1, 2}, Arc{2, 4}, Arc{0, 5}));
}

TEST(Graph, TransposesAndSymmetrizesAsMatricesDo) {
  Random random(1);
  const Graph graph = RandomGraph(12, 60, random);
  const auto given = DenseWeights(graph, 12);
  const auto transposed = DenseWeights(Transpose(graph, 12), 12);
  const auto added = DenseWeights(Symmetrize(graph, Mutual::kAddUp), 12);
  const auto heavier = DenseWeights(Symmetrize(graph, Mutual::kKeepHeavier), 12);
  for (Vertex a = 0; a < 12; ++a) {
    for (Vertex b = 0; b < 12; ++b) {
      EXPECT_EQ(transposed[a][b], given[b][a]);
      EXPECT_EQ(added[a][b], given[a][b] + given[b][a]);
      EXPECT_EQ(heavier[a][b], std::max(given[a][b], given[b][a]));
    }
  }
}

TEST(Graph, SymmetrizesALargeOneOnSeveralThreads) {
  Random random(2);
  const Graph graph = RandomGraph(3000, 700'000, random);
  std::vector<Edge> both_ways;
  for (Vertex source = 0; source < graph.size(); ++source) {
    for (const Arc& arc : graph[source])
      both_ways.insert(both_ways.end(),
                       {{source, arc.target, arc.weight}, {arc.target, source, arc.weight}});
  }
  EXPECT_TRUE(Symmetrize(graph, Mutual::kAddUp) == MakeGraph(graph.size(), both_ways));
}

TEST(CommunityTree, NumbersNodesInPreorder) {
  const std::vector<uint32_t> sizes = {3, 2, 1, 1, 1};
  const CommunityTree tree = CommunityTree::Create(sizes, {2, 0, 1}).value();
  EXPECT_EQ(tree.right(0), 4);
  EXPECT_EQ(tree.range(1), (Range{0, 2}));
  EXPECT_EQ(tree.Code(0), "");
  EXPECT_EQ(tree.Code(tree.leaf(tree.position(0))), "01");
  EXPECT_EQ(tree.Depth(), 2);
}

TEST(CommunityTree, RefusesWhatIsNotATree) {
  for (const std::vector<uint32_t>& sizes : {std::vector<uint32_t>{3, 3, 1, 1, 1},
                                             {3, 0, 1, 1, 1},
                                             {3, 1, 1, 1, 1},
                                             {2, 1, 1, 1, 1},
                                             {3, 2, 1}}) {
    EXPECT_TRUE(Fails(CommunityTree::Create(sizes, {0, 1, 2}), Code::kDataLoss, "tree"));
  }
  EXPECT_TRUE(Fails(CommunityTree::Create(std::vector<uint32_t>{2, 1, 1}, {1, 1}), Code::kDataLoss,
                    "leaf"));
}

TEST(Varint, RoundTripsAndRefusesBrokenBytes) {
  for (const uint32_t value : {0U, 127U, 128U, 1U << 28, kNone}) {
    std::string bytes;
    AppendVarint(value, bytes);
    std::string_view whole = bytes;
    std::string_view cut = whole.substr(0, bytes.size() - 1);
    EXPECT_EQ(TakeVarint(whole), value);
    EXPECT_EQ(TakeVarint(cut), std::nullopt);
  }
  std::string_view too_large = "\xFF\xFF\xFF\xFF\x10";
  EXPECT_EQ(TakeVarint(too_large), std::nullopt);
}

double PlainDot(std::span<const float> a, std::span<const float> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

TEST(VectorKernels, MatchPlainLoopsOnEveryTarget) {
  ForEachVectorTarget([] {
    Random random(1);
    for (const uint32_t columns : {16, 48, 128}) {
      const Matrix rows = RandomMatrix(11, columns, random);
      std::vector<float> dots(rows.rows());
      Dots(rows[0], rows.values(), dots);
      for (uint32_t i = 0; i < rows.rows(); ++i)
        EXPECT_NEAR(dots[i], PlainDot(rows[0], rows[i]), 1e-4);

      Matrix result = rows;
      AddScaled(rows[0], -2, result[1]);
      Normalize(result[2]);
      for (uint32_t i = 0; i < columns; ++i) {
        EXPECT_NEAR(result[1][i], rows[1][i] - (2 * rows[0][i]), 1e-6);
        EXPECT_NEAR(result[2][i], rows[2][i] / std::sqrt(PlainDot(rows[2], rows[2])), 1e-6);
      }
    }
    Matrix zero(1, 16);
    Normalize(zero[0]);
    EXPECT_EQ(zero[0][0], 0);
  });
}

TEST(Dictionary, EqualsAMapOnEverySortOfId) {
  Random random(1);
  Dictionary dictionary;
  std::map<std::string, uint32_t> plain;
  // Enough for the table by value to grow past numbers that were hashed before.
  for (int round = 0; round < 200'000; ++round) {
    const std::array prefixes = {"", "", "", "0", "-", "u", "a long one "};
    const std::string id =
        prefixes[random.Below(prefixes.size())] + std::to_string(10 * random.Below(120'000));
    ASSERT_EQ(dictionary.Find(id), plain.contains(id) ? std::optional(plain[id]) : std::nullopt);
    ASSERT_EQ(dictionary.Add(id), plain.try_emplace(id, plain.size()).first->second);
  }
  const Dictionary copy(dictionary.strings());
  for (const auto& [id, number] : plain) ASSERT_EQ(copy.Find(id), number);
}

}  // namespace
}  // namespace coterie
