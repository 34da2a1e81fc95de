#include "server/query/personalized/genetic.h"

#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "rapidcheck.h"
#include "tbb/global_control.h"

#include "common/base/sequences.h"
#include "common/index/tree_index.h"
#include "common/layout/tree_layout.h"
#include "common/vectors/vector_kernels.h"
#include "server/query/personalized/fitness.h"
#include "server/query/personalized/nearest_vertices.h"
#include "server/query/personalized/partition.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

using Vector = std::vector<double>;

// Section 3.3.7 as it is written: in the order of their codes, each cut relabels its vertices.
std::map<std::string, std::set<Position>> DecodeByCodes(const CommunityTree& tree,
                                                        const Chromosome& chromosome) {
  std::set<std::string> codes = {""};
  for (const Node gene : chromosome) codes.insert(tree.Code(gene));
  std::map<std::string, std::set<Position>> communities;
  for (Position position = 0; position < tree.leaf_count(); ++position) {
    const std::string own = tree.Code(tree.leaf(position));
    std::string label;
    for (const std::string& code : codes) label = own.starts_with(code) ? code : label;
    communities[label].insert(position);
  }
  return communities;
}

void CheckCuttingRules(const CommunityTree& tree, Chromosome chromosome, uint32_t genes,
                       uint32_t max_depth) {
  RC_ASSERT(chromosome.size() == genes);
  std::set<std::string> parents;
  for (const Node gene : chromosome) {
    const std::string code = tree.Code(gene);
    RC_ASSERT(!code.empty() && code.size() <= max_depth);               // Rule 4.
    RC_ASSERT(parents.insert(code.substr(0, code.size() - 1)).second);  // Rule 3.
  }
  std::ranges::sort(chromosome);
  const Partition partition(Scope(tree), chromosome);
  std::map<std::string, std::set<Position>> communities;
  for (uint32_t i = 0; i < partition.communities().size(); ++i) {
    const Community& community = partition.communities()[i];
    std::set<Position>& members = communities[tree.Code(community.node)];
    for (const Range range : RangesOf(tree, community)) {
      for (Position position = range.begin; position < range.end; ++position)
        members.insert(position);
    }
    RC_ASSERT(members.size() == community.size);
    for (const Position position : members) RC_ASSERT(partition.Locate(position) == i);
  }
  RC_ASSERT(communities.size() == genes + 1);
  RC_ASSERT(communities == DecodeByCodes(tree, chromosome));  // Rules 1 and 2.
}

TEST(Chromosomes, ObeyTheFourCuttingRulesHoweverTheyAreBred) {
  EXPECT_TRUE(rc::check([](uint64_t seed) {
    Random random(seed);
    const CommunityTree tree = RandomTree(*rc::gen::inRange(1U, 60U), random);
    const uint32_t max_depth = *rc::gen::inRange(1U, 12U);
    GeneticOperators operators(Scope(tree), max_depth);
    const uint32_t genes = std::min(operators.capacity(), *rc::gen::inRange(0U, 30U));
    Chromosome a = operators.MakeRandom(genes, random);
    Chromosome b = operators.MakeRandom(genes, random);
    for (int generation = 0; generation < 6; ++generation) {
      CheckCuttingRules(tree, a, genes, max_depth);
      CheckCuttingRules(tree, b, genes, max_depth);
      operators.Cross(a, b, random);
      CheckCuttingRules(tree, a, genes, max_depth);
      const Chromosome before = a;
      operators.Mutate(a, random);
      RC_ASSERT((a != before) == (genes > 0));
    }
  }));
}

TEST(Chromosomes, CrossoverExchangesGenesInPlace) {
  Random random(1);
  const CommunityTree tree = RandomTree(2000, random);
  GeneticOperators operators(Scope(tree), 10);
  int exchanged = 0;
  for (int trial = 0; trial < 20; ++trial) {
    const Chromosome mother = operators.MakeRandom(10, random);
    const Chromosome father = operators.MakeRandom(10, random);
    Chromosome a = mother;
    Chromosome b = father;
    operators.Cross(a, b, random);
    for (size_t i = 0; i < 10; ++i) {
      EXPECT_EQ(std::minmax(a[i], b[i]), std::minmax(mother[i], father[i]));
      exchanged += a[i] != mother[i] ? 1 : 0;
    }
  }
  EXPECT_GT(exchanged, 60);
  EXPECT_LT(exchanged, 160);
}

TEST(KendallTau, IsTauB) {
  EXPECT_DOUBLE_EQ(KendallTau(std::vector<uint32_t>{1, 2, 3}), 1);
  EXPECT_DOUBLE_EQ(KendallTau(std::vector<uint32_t>{3, 2, 1}), -1);
  EXPECT_DOUBLE_EQ(KendallTau(std::vector<uint32_t>{1, 1, 3}), 2 / std::sqrt(6));
  EXPECT_DOUBLE_EQ(KendallTau(std::vector<uint32_t>{4, 4, 4}), 0);
}

double Cosine(const Vector& a, const Vector& b) {
  const auto dot = [](const Vector& x, const Vector& y) {
    return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
  };
  return dot(a, b) / std::sqrt(dot(a, a) * dot(b, b));
}

class Genetic : public ::testing::Test {
 protected:
  Genetic() { Normalize(need_[0]); }

  Vector Mean(const std::set<Position>& positions) const {
    Vector mean(16);
    for (const Position position : positions) {
      for (size_t d = 0; d < 16; ++d)
        mean[d] += embedding_[tree_.vertex(position)][d] / static_cast<double>(positions.size());
    }
    return mean;
  }

  Vector NeedVector() const { return {need_[0].begin(), need_[0].end()}; }

  std::vector<Position> PlainNearest() const {
    std::vector<Position> positions = Iota(tree_.leaf_count());
    std::ranges::sort(positions, std::greater(),
                      [&](Position position) { return Cosine(NeedVector(), Mean({position})); });
    positions.resize(10);
    return positions;
  }

  // Equations 7 and 8, with every community ranked.
  double PlainFitness(const Chromosome& chromosome, const std::vector<Position>& nearest) const {
    auto unseen = DecodeByCodes(tree_, chromosome);
    std::vector<Vector> seen;
    std::vector<uint32_t> ranks(nearest.size());
    while (!unseen.empty()) {
      const auto best = std::ranges::max_element(unseen, {}, [&](const auto& community) {
        const Vector mean = Mean(community.second);
        double redundancy = 0;
        for (const Vector& other : seen)
          redundancy += Cosine(other, mean) / static_cast<double>(seen.size());
        return (0.6 * Cosine(NeedVector(), mean)) - (0.4 * redundancy);
      });
      for (size_t i = 0; i < nearest.size(); ++i)
        ranks[i] = best->second.contains(nearest[i]) ? Size32(seen) : ranks[i];
      seen.push_back(Mean(best->second));
      unseen.erase(best);
    }
    return KendallTau(ranks);
  }

  GeneticCut Prune(const GeneticOptions& options) const {
    return GeneticPrune(index_, Scope(tree_), need_[0], PlainNearest(), options).value();
  }

  Random random_{1};
  CommunityTree tree_ = RandomTree(150, random_);
  Matrix embedding_ = RandomMatrix(150, 16, random_);
  Matrix need_ = RandomMatrix(1, 16, random_);
  Graph graph_ = RandomUndirectedGraph(150, 900, random_);
  TreeIndex index_ = SummarizeTree(Linked(graph_, tree_), Quantize(embedding_, tree_.order));
};

TEST_F(Genetic, FitnessEqualsThePlainEquations) {
  Workspace workspace;
  const std::vector<Position> nearest = NearestVertices(index_, {{0, 1}}, need_[0], 10, workspace);
  ASSERT_EQ(nearest, PlainNearest());
  FitnessEvaluator fitness(index_, need_[0], nearest, 0.6);
  GeneticOperators operators(Scope(tree_), 8);
  for (int trial = 0; trial < 60; ++trial) {
    const Chromosome chromosome = operators.MakeRandom(random_.Below(15), random_);
    EXPECT_NEAR(fitness(chromosome), PlainFitness(chromosome, nearest), 1e-9) << trial;
  }
}

TEST_F(Genetic, NeverLosesItsBestAndImprovesOnChance) {
  double best = -1;
  for (uint32_t generations = 0; generations <= 30; generations += 3) {
    const double fitness = Prune({.communities = 12, .generations = generations}).fitness;
    EXPECT_GE(fitness, best);
    best = fitness;
  }
  EXPECT_GT(best, Prune({.communities = 12, .generations = 0}).fitness);
  EXPECT_NEAR(best, PlainFitness(Prune({.communities = 12}).cuts, PlainNearest()), 1e-9);
}

TEST_F(Genetic, DependsOnTheSeedAndNotOnTheThreads) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 7);
  const std::vector<Node> cuts = Prune({.communities = 12}).cuts;
  EXPECT_EQ(Prune({.communities = 12, .threads = 2}).cuts, cuts);
  EXPECT_EQ(Prune({.communities = 12, .threads = 7}).cuts, cuts);
  EXPECT_NE(Prune({.communities = 12, .seed = 2}).cuts, cuts);
}

TEST_F(Genetic, GivesAsManyCommunitiesAsTheTreeAllows) {
  EXPECT_EQ(Prune({.communities = 1}).cuts.size(), 0);
  EXPECT_EQ(Prune({.communities = 500, .generations = 1, .max_depth = 64}).cuts.size(), 149);
  EXPECT_EQ(Prune({.communities = 500, .max_depth = 1}).cuts.size(), 1);
}

TEST_F(Genetic, StopsWhenTold) {
  int polls = 0;
  const StopCheck stop = [&] {
    return ++polls < 5 ? absl::OkStatus() : absl::CancelledError("enough");
  };
  EXPECT_TRUE(Fails(GeneticPrune(index_, Scope(tree_), need_[0], PlainNearest(), {}, stop),
                    Code::kCancelled, "enough"));
  EXPECT_EQ(polls, 5);
}

TEST_F(Genetic, PopularMembersAreTheMostPopularOfTheCommunity) {
  std::vector<double> popularity(150);
  for (double& value : popularity) value = 0x1p24 + random_.Below(4);  // Floats would round these.
  const TreeIndex index = SummarizeTree(Linked(graph_, tree_, popularity), index_.vectors);
  const Partition partition(Scope(tree_), Prune({.communities = 20}).cuts);
  for (uint32_t i = 0; i < 20; ++i) {
    std::vector<Vertex> members = Iota(150);
    std::erase_if(members,
                  [&](Vertex vertex) { return partition.Locate(tree_.position(vertex)) != i; });
    const auto key = [&](Vertex vertex) {
      return std::tuple(popularity[vertex], graph_[vertex].size(), ~vertex);
    };
    KeepFirst(members, 5, [&](Vertex a, Vertex b) { return key(a) > key(b); });
    std::vector<Vertex> found;
    for (const uint32_t rank : index.MostPopular(partition.communities()[i].pieces)) {
      if (rank != kNone) found.push_back(tree_.vertex(index.graph.by_popularity[rank]));
    }
    EXPECT_EQ(found, members);
  }
}

}  // namespace
}  // namespace coterie
