#include <cmath>
#include <map>

#include "tbb/task_arena.h"

#include "common/vectors/vector_kernels.h"
#include "offline/embedding/alias_table.h"
#include "offline/embedding/node2vec.h"
#include "offline/embedding/skip_gram_kernel.h"
#include "offline/embedding/walker.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"
#include "tests/support/vector_targets.h"

namespace coterie {
namespace {

TEST(AliasTable, DrawsInProportion) {
  const std::vector<double> weights = {1, 0, 6, 0.5, 2.5};
  const AliasTable table(weights);
  Random random(1);
  std::vector<double> shares(weights.size());
  for (int i = 0; i < 100'000; ++i) shares[table.Draw(random)] += 1e-5;
  for (size_t i = 0; i < weights.size(); ++i) EXPECT_NEAR(shares[i], weights[i] / 10, 0.005);
  EXPECT_EQ(shares[1], 0);
}

TEST(Walker, StepsByWeightTimesBias) {
  // From 0 the only step is to 1 or 2. From 1: back to 0, to 0's neighbor 2, or away to 3 or 4.
  const Graph graph = UndirectedGraph(5, {{0, 1, 2}, {0, 2, 1}, {1, 2, 3}, {1, 3, 1}, {1, 4, 4}});
  for (const auto& [p, q] :
       {std::pair{1.0, 1.0}, {0.25, 4.0}, {4.0, 0.5}, {1000.0, 1000.0}, {0.01, 1.0}}) {
    const Walker walker(graph, p, q);
    Random random(1);
    std::vector<Vertex> walk;
    std::map<Vertex, double> counts;
    double through_one = 0;
    for (int i = 0; i < 60'000; ++i) {
      walker.Walk(0, 3, random, walk);
      if (walk[1] != 1) continue;
      ++through_one;
      ++counts[walk[2]];
    }
    EXPECT_NEAR(through_one / 60'000, 2.0 / 3, 0.01);
    const double total = (2 / p) + 3 + (5 / q);
    for (const auto& [next, weight] : {std::pair{0, 2 / p}, {2, 3}, {3, 1 / q}, {4, 4 / q}}) {
      EXPECT_NEAR(counts[next] / through_one, weight / total, 0.01) << p << ' ' << q << ' ' << next;
    }
  }
}

TEST(Walker, EndsAtASink) {
  const Graph graph = MakeGraph(3, std::vector<Edge>{{0, 1}, {1, 2}});
  Random random(1);
  std::vector<Vertex> walk;
  Walker(graph, 2, 0.5).Walk(0, 80, random, walk);
  EXPECT_THAT(walk, ElementsAre(0, 1, 2));
}

// The gradient of each pair on its own, from the rows as they were before the step.
void PlainTrain(const SkipGramStep& step, const Matrix& live, const Matrix& before, Matrix& after) {
  const auto row_of = [&](const float* row) {
    return (row - live.values().data()) / live.columns();
  };
  for (uint32_t i = 0; i < step.input_count; ++i) {
    for (uint32_t k = 0; k < SkipGramStep::kOutputs; ++k) {
      const size_t input = row_of(step.inputs[i]);
      const size_t output = row_of(step.outputs[k]);
      double dot = 0;
      for (uint32_t d = 0; d < live.columns(); ++d) dot += before[input][d] * before[output][d];
      const double error = (k == 0 ? 1 : 0) - (1 / (1 + std::exp(-dot)));
      const auto gradient = static_cast<float>(step.rates[k] * step.repeats[i] * error);
      for (uint32_t d = 0; d < live.columns(); ++d) {
        after[input][d] += gradient * before[output][d];
        after[output][d] += gradient * before[input][d];
      }
    }
  }
}

TEST(SkipGramKernel, MatchesPlainLoopsOnEveryTarget) {
  ForEachVectorTarget([] {
    Random random(1);
    for (const uint32_t inputs : {0, 1, 7, 16, 17, 64}) {
      const uint32_t dimensions = 16 * (1 + random.Below(8));
      Matrix rows = RandomMatrix(70, dimensions, random);
      SkipGramStep step{.rates = {0.05F, 0.05F, 0, 0.05F, 0.05F, 0.05F}, .input_count = inputs};
      for (float*& output : step.outputs)
        output = rows[64 + random.Below(6)].data();  // Some repeat.
      for (uint32_t i = 0; i < inputs; ++i) {
        step.inputs[i] = rows[i].data();
        step.repeats[i] = static_cast<float>(1 + random.Below(3));
      }
      Matrix expected = rows;
      PlainTrain(step, rows, rows, expected);
      Train(step, dimensions);
      for (size_t i = 0; i < rows.values().size(); ++i)
        ASSERT_NEAR(rows.values()[i], expected.values()[i], 1e-4);
    }
  });
}

TEST(Node2Vec, PutsEachVertexNearestToItsOwnBlock) {
  Random random(1);
  Matrix vectors = Node2Vec(PlantedGraph(6, 30, 0.4, 0.005, random), {.dimensions = 32}, 1).vectors;
  for (Vertex vertex = 0; vertex < 180; ++vertex) Normalize(vectors[vertex]);
  std::vector<float> cosines(180);
  for (Vertex vertex = 0; vertex < 180; ++vertex) {
    Dots(vectors[vertex], vectors.values(), cosines);
    cosines[vertex] = -1;
    EXPECT_EQ((std::ranges::max_element(cosines) - cosines.begin()) / 30, vertex / 30);
  }
}

TEST(Node2Vec, RepeatsOnOneThreadAndWalksFromLinkedVerticesOnly) {
  const Graph graph = UndirectedGraph(5, {{0, 1}, {1, 2}});
  const auto run = [&](uint64_t seed) {
    return tbb::task_arena(1).execute([&] { return Node2Vec(graph, {}, seed); });
  };
  EXPECT_EQ(run(1).tokens, 3 * 10 * 80);
  EXPECT_TRUE(std::ranges::equal(run(1).vectors.values(), run(1).vectors.values()));
  EXPECT_FALSE(std::ranges::equal(run(1).vectors.values(), run(2).vectors.values()));
}

TEST(Node2Vec, StaysFiniteWhereOneVertexFillsTheWindow) {
  for (const uint32_t leaves : {1, 2, 500}) {
    std::vector<Edge> edges;
    for (Vertex leaf = 1; leaf <= leaves; ++leaf) edges.push_back({0, leaf});
    const Embedding embedding =
        Node2Vec(UndirectedGraph(leaves + 1, edges), {.dimensions = 32, .window = kMaxWindow}, 1);
    EXPECT_TRUE(std::ranges::all_of(embedding.vectors.values(), [](float value) {
      return std::abs(value) < 100;
    })) << leaves;
  }
}

}  // namespace
}  // namespace coterie
