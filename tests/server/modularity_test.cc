#include <cmath>
#include <numeric>
#include <set>

#include "common/base/sequences.h"
#include "common/containers/string_list.h"
#include "common/layout/text_layout.h"
#include "server/query/need/language_model.h"
#include "server/query/need/settings.h"
#include "server/query/personalized/modularity_cut.h"
#include "server/query/personalized/page_rank.h"
#include "server/query/personalized/partition.h"
#include "server/query/personalized/remainders.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

using Dense = std::vector<std::vector<double>>;
using Cut = std::vector<Node>;

// The chance of a step from each position to each other. An isolated vertex steps to itself.
Dense Steps(const Graph& graph, const CommunityTree& tree) {
  Dense steps(graph.size(), std::vector<double>(graph.size()));
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    const Position from = tree.position(vertex);
    if (graph[vertex].empty()) steps[from][from] = 1;
    for (const Arc& arc : graph[vertex])
      steps[from][tree.position(arc.target)] = arc.weight / TotalWeight(graph[vertex]);
  }
  return steps;
}

Need RandomNeed(uint32_t vertices, Random& random) {
  std::vector<Position> positions = Iota(vertices);
  random.Shuffle(positions);
  positions.resize(1 + random.Below(vertices));
  Need need;
  for (const Position position : positions)
    need.push_back({position, 1.0 / static_cast<double>(positions.size())});
  return need;
}

std::vector<double> ByPosition(const std::vector<Share>& shares, uint32_t vertices) {
  std::vector<double> weights(vertices);
  for (const Share& share : shares) weights[share.position] += share.weight;
  return weights;
}

TEST(PersonalizedPageRank, ApproachesPersonalizedPageRankFromBelow) {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    Random random(seed);
    const Graph graph = RandomUndirectedGraph(30, 40, random);
    const CommunityTree tree = RandomTree(30, random);
    const Need need = RandomNeed(30, random);
    const Dense steps = Steps(graph, tree);
    std::vector<double> exact(30);
    for (int round = 0; round < 80; ++round) {
      std::vector<double> next = ByPosition(need, 30);
      for (Position to = 0; to < 30; ++to) {
        next[to] *= 0.5;
        for (Position from = 0; from < 30; ++from) next[to] += 0.5 * exact[from] * steps[from][to];
      }
      exact = next;
    }
    const auto ranks = [&](Budget budget) {
      Workspace workspace(budget);
      return ByPosition(PersonalizedPageRank(Linked(graph, tree).graph, need, workspace), 30);
    };
    const auto full = ranks({});
    const auto partial = ranks({.page_rank_links = 20, .links_of_a_vertex = 3});
    for (Position position = 0; position < 30; ++position) {
      EXPECT_NEAR(full[position], exact[position], 1e-4);
      EXPECT_LE(partial[position], exact[position] + 1e-6);
    }
  }
}

TEST(PersonalizedPageRank, StaysWithinItsBudget) {
  Random random(1);
  const CommunityTree tree = RandomTree(20'000, random);
  const OrderedGraph graph = Linked(RandomUndirectedGraph(20'000, 100'000, random), tree).graph;
  size_t links = 0;
  Workspace workspace({.page_rank_links = 500});
  for (const Share& rank : PersonalizedPageRank(graph, {{0, 1}}, workspace))
    links += graph.links[rank.position].size();
  EXPECT_GT(links, 200);
  EXPECT_LE(links, 500 + graph.links[0].size());
}

std::vector<Cut> AllCuts(const CommunityTree& tree, Node node) {
  std::vector<Cut> cuts = {{node}};
  if (tree.is_leaf(node)) return cuts;
  const std::vector<Cut> rights = AllCuts(tree, tree.right(node));
  for (const Cut& left : AllCuts(tree, CommunityTree::left(node))) {
    for (const Cut& right : rights)
      cuts.emplace_back(left).insert(cuts.back().end(), right.begin(), right.end());
  }
  return cuts;
}

// Newman's sum over pairs, on the graph whose edges weigh w * (p(u)/deg(u) + p(v)/deg(v)).
double PlainModularity(const CommunityTree& tree, const Dense& steps, const std::vector<double>& p,
                       const Cut& cut, double resolution) {
  const auto weight = [&](Position a, Position b) {
    return (p[a] * steps[a][b]) + (p[b] * steps[b][a]);
  };
  std::vector<double> degrees(p.size());
  for (Position a = 0; a < p.size(); ++a) {
    for (Position b = 0; b < p.size(); ++b) degrees[a] += weight(a, b);
  }
  const double total = std::accumulate(degrees.begin(), degrees.end(), 0.0);
  double sum = 0;
  for (const Node node : cut) {
    const Range range = tree.range(node);
    for (Position a = range.begin; a < range.end; ++a) {
      for (Position b = range.begin; b < range.end; ++b)
        sum += weight(a, b) - (resolution * degrees[a] * degrees[b] / total);
    }
  }
  return sum / total;
}

TEST(ModularityCut, EqualsExhaustiveSearch) {
  int split_cuts = 0;
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const uint32_t size = 1 + random.Below(13);
    const Graph graph = RandomUndirectedGraph(size, random.Below(size_t{2} * size), random);
    const CommunityTree tree = RandomTree(size, random);
    std::vector<Share> ranks = RandomNeed(size, random);
    for (Share& rank : ranks) rank.weight = 0.01 + random.Fraction();
    const double resolution = std::array{0.0, 0.75, 1.0, 3.0}[seed % 4];
    const Dense steps = Steps(graph, tree);
    const auto score = [&](const Cut& cut) {
      return PlainModularity(tree, steps, ByPosition(ranks, size), cut, resolution);
    };

    Cut found;
    double volume = 0;
    Workspace workspace;
    for (const CutNode& node : ModularityCut(Linked(graph, tree), ranks, {resolution}, workspace)) {
      ASSERT_TRUE(found.empty() || node.node >= tree.subtree_end(found.back()));
      found.push_back(node.node);
      volume += node.volume;
    }
    EXPECT_NEAR(volume, 1, 1e-5);
    EXPECT_NEAR(score(found), score(std::ranges::max(AllCuts(tree, 0), {}, score)), 1e-5) << seed;
    split_cuts += found.size() > 1 ? 1 : 0;
  }
  EXPECT_GT(split_cuts, 80);
}

TEST(ChooseCuts, LeavesNoRealShareOfTheNeedInACatchAllOrAHugeNode) {
  for (uint64_t seed = 0; seed < 100; ++seed) {
    Random random(seed);
    const CommunityTree tree = RandomTree(6000, random);
    const LinkedTree linked = Linked(RandomUndirectedGraph(6000, 9000, random), tree);
    const uint32_t limit = 2 + random.Below(60);
    Need need = RandomNeed(6000, random);
    need.resize(std::min<size_t>(need.size(), 1 + random.Below(limit - 1)));
    for (Share& share : need) share.weight = 1.0 / static_cast<double>(need.size());
    Workspace workspace;
    const CutOptions options = CutOptionsFor(tree, need, limit, seed % 2 == 0 ? 0 : 2);
    const std::vector<CutNode> cut = ModularityCut(
        linked, PersonalizedPageRank(linked.graph, need, workspace), options, workspace);
    const ChosenCuts chosen = ChooseCuts(linked, cut, need, limit);

    ASSERT_EQ(std::ranges::adjacent_find(chosen.cuts, std::greater_equal()), chosen.cuts.end());
    const Partition partition(tree, chosen.cuts);
    EXPECT_LE(partition.communities().size(), limit);
    for (const Share& share : need) {
      const Community& home = partition.communities()[partition.Locate(share.position)];
      EXPECT_THAT(chosen.remainders, Not(::testing::Contains(home.node))) << seed;
      EXPECT_LE(home.size, std::max(250.0, 4.0 * 6000 / limit)) << seed;
    }
  }
}

TEST(ChooseCuts, CutsOutTheCoreOfALargeNode) {
  int cores = 0;
  for (uint64_t seed = 0; seed < 50; ++seed) {
    Random random(seed);
    const CommunityTree tree = RandomTree(40, random);
    // Two neighbors in the tree, with a faint link to anywhere. At resolution 0 all three join.
    const Position first = random.Below(39);
    const Position far = (first + 2 + random.Below(38)) % 40;
    const std::vector<Edge> edges = {{tree.vertex(first), tree.vertex(first + 1), 100},
                                     {tree.vertex(first), tree.vertex(far), 1}};
    const LinkedTree linked = Linked(Symmetrize(MakeGraph(40, edges), Mutual::kAddUp), tree);
    Workspace workspace;
    const std::vector<CutNode> cut = ModularityCut(linked, Need{{first, 1}}, {0}, workspace);
    ASSERT_EQ(cut.size(), 1);
    Node pair = tree.leaf(first);
    while (!tree.Contains(pair, tree.leaf(first + 1))) pair = tree.parent(pair);
    const bool is_buried = 4 * tree.size(pair) <= tree.size(cut[0].node);
    EXPECT_EQ(cut[0].core, is_buried ? pair : cut[0].node);
    EXPECT_THAT(ChooseCuts(linked, cut, {}, 50).cuts, ::testing::Contains(cut[0].core));
    cores += is_buried ? 1 : 0;
  }
  EXPECT_GT(cores, 10);
}

TEST(QueryLikelihood, EqualsTheProductOfSmoothedProbabilities) {
  Random random(1);
  const Graph postings = RandomGraph(30, 200, random);  // From 30 terms to 30 vertices.
  const Dense counts = DenseWeights(postings, 30);
  std::vector<float> by_vertex(30);
  for (const Arc& arc : postings.arcs) by_vertex[arc.target] += arc.weight;
  StringList terms;
  for (int term = 0; term < 30; ++term) terms.Add(std::to_string(term));
  const TextIndex text = LayOutText(Freeze(terms), postings, by_vertex);
  const double total = TotalWeight(postings.arcs);
  const double typical =
      std::inner_product(by_vertex.begin(), by_vertex.end(), by_vertex.begin(), 0.0) / total;

  // The second query is long enough to underflow a plain product, and to be flattened.
  for (const uint32_t repeats : {2, 300}) {
    std::vector<double> logs(30);
    std::set<Vertex> matching;
    for (const uint32_t term : {3, 8, 21}) {
      const double background = TotalWeight(postings[term]) / total;
      for (Vertex vertex = 0; vertex < 30; ++vertex) {
        logs[vertex] += repeats * std::log((counts[term][vertex] + (typical * background)) /
                                           (by_vertex[vertex] + typical));
        if (counts[term][vertex] > 0) matching.insert(vertex);
      }
    }
    Workspace workspace;
    const std::vector<Arc> top =
        LikeliestVertices(text, {{3, repeats}, {8, repeats}, {21, repeats}}, 100, workspace)
            .value();
    ASSERT_EQ(top.size(), matching.size());
    EXPECT_TRUE(std::ranges::is_sorted(top, std::greater(), &Arc::weight));
    const double power = std::min(1.0, TextNeedSettings::kMaxQueryLength / (3 * repeats));
    for (const Arc& arc : top)
      EXPECT_NEAR(std::log(arc.weight), power * (logs[arc.target] - logs[top[0].target]), 1e-3);
  }
}

}  // namespace
}  // namespace coterie
