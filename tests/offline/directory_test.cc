#include "offline/directory/directory.h"

#include <algorithm>
#include <map>
#include <set>

#include "offline/directory/grouping.h"
#include "offline/tree/flat_modules.h"
#include "offline/tree/infomap.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

Directory DirectoryOfGraph(const Graph& graph, Directory earlier = {}) {
  const FlowGraph flow = UndirectedFlow(graph);
  return MakeDirectory(flow, SplitFlatModules(flow, Infomap(flow, 1), 1),
                       std::vector<float>(graph.size(), 1), std::move(earlier), 1);
}

std::vector<Edge> EdgesOnce(const Graph& graph, Vertex first = 0) {
  std::vector<Edge> edges;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    for (const Arc& arc : graph[vertex]) {
      if (vertex < arc.target) edges.push_back({first + vertex, first + arc.target, arc.weight});
    }
  }
  return edges;
}

// Returns the size of each leaf, but for the catch-all.
std::vector<uint32_t> ExpectBrowsable(const Directory& directory, const Graph& graph) {
  const ModuleTree& tree = directory.tree;
  std::vector<uint32_t> children(tree.size());
  std::vector<uint32_t> members(tree.size());
  for (Module module = 1; module < tree.size(); ++module) {
    EXPECT_LT(tree.parents[module], module);
    ++children[tree.parents[module]];
  }
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    ++members.at(tree.module_of[vertex]);
    EXPECT_TRUE(!graph[vertex].empty() || tree.module_of[vertex] == directory.catch_all);
  }
  EXPECT_LE(children[0], 30);
  std::vector<uint32_t> leaves;
  for (Module module = 1; module < tree.size(); ++module) {
    EXPECT_NE(members[module] == 0, children[module] == 0) << module;
    EXPECT_TRUE(children[module] != 1 && children[module] <= 30) << children[module];
    if (members[module] > 0 && module != directory.catch_all) leaves.push_back(members[module]);
  }
  return leaves;
}

// The vertices of `before` whose leaf in `after` does not carry theirs on.
uint32_t CountMoved(const Directory& before, const Directory& after) {
  uint32_t moved = 0;
  for (Vertex vertex = 0; vertex < before.tree.module_of.size(); ++vertex)
    moved +=
        after.carries_on[after.tree.module_of[vertex]] != before.tree.module_of[vertex] ? 1 : 0;
  return moved;
}

TEST(MakeDirectory, CanBeBrowsedWhateverTheGraphAndWhateverCameBefore) {
  Random random(1);
  std::vector<Edge> star;
  std::vector<Edge> path;
  for (Vertex vertex = 1; vertex < 1200; ++vertex) {
    star.push_back({0, vertex});
    path.push_back({vertex - 1, vertex});
  }
  Directory last;
  for (const Graph& graph : {UndirectedGraph(1200, path), PlantedGraph(100, 12, 0.6, 0, random),
                             UndirectedGraph(1200, star), RandomUndirectedGraph(1200, 700, random),
                             PlantedGraph(4, 300, 0.1, 0.001, random), UndirectedGraph(1200, {}),
                             RandomUndirectedGraph(1200, 6000, random)}) {
    ExpectBrowsable(DirectoryOfGraph(graph), graph);
    last = DirectoryOfGraph(graph, std::move(last));
    ExpectBrowsable(last, graph);
  }
}

TEST(MakeDirectory, HasPlantedBlocksAsLeavesAndSpecksInTheCatchAll) {
  Random random(2);
  std::vector<Edge> edges = EdgesOnce(PlantedGraph(12, 100, 0.2, 0.0005, random));
  for (Vertex first = 1200; first < 1260; first += 2) edges.push_back({first, first + 1});
  const Graph graph = UndirectedGraph(1260, edges);
  const Directory directory = DirectoryOfGraph(graph);
  EXPECT_EQ(ExpectBrowsable(directory, graph), std::vector<uint32_t>(12, 100));
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex)
    ASSERT_EQ(directory.tree.module_of[vertex],
              vertex < 1200 ? directory.tree.module_of[vertex / 100 * 100] : directory.catch_all);
  EXPECT_EQ(CountMoved(directory, DirectoryOfGraph(graph, directory)), 0);
}

TEST(MakeDirectory, GivesADenseNewGroupALeafAndMovesNobodyElse) {
  Random random(3);
  const Graph old_graph = PlantedGraph(8, 100, 0.2, 0.001, random);
  std::vector<Edge> edges = EdgesOnce(old_graph);
  std::ranges::copy(EdgesOnce(PlantedGraph(1, 25, 0.5, 0, random), 800), std::back_inserter(edges));
  for (Vertex newcomer = 800; newcomer < 825; ++newcomer)
    edges.push_back({newcomer, random.Below(100)});
  for (const Vertex known : {201, 202, 703}) edges.push_back({825, known});
  const Directory before = DirectoryOfGraph(old_graph);
  const Directory after = DirectoryOfGraph(UndirectedGraph(826, edges), before);
  const std::vector<Module>& leaf_of = after.tree.module_of;
  EXPECT_EQ(CountMoved(before, after), 0);
  EXPECT_EQ(std::ranges::count(leaf_of, leaf_of[800]), 25);
  EXPECT_EQ(after.carries_on[leaf_of[800]], kNone);
  EXPECT_EQ(leaf_of[825], leaf_of[201]);
}

TEST(MakeDirectory, KeepsLeavesWithinTheirSizeAsTheGraphGrows) {
  Random random(4);
  // Vertices come in turn to 40 blocks, which are in groups of 5.
  std::vector<Edge> edges;
  Directory directory;
  for (Vertex count = 0; count < 4000;) {
    for (const Vertex end = count + std::max(400U, count / 10); count < end; ++count) {
      for (int link = 0; link < 4 && count >= 40; ++link)
        edges.push_back(
            {count, (40 * random.Below(count / 40)) +
                        (link > 0 ? count % 40 : (count % 40 / 5 * 5) + random.Below(5))});
    }
    const Graph graph = UndirectedGraph(count, edges);
    directory = DirectoryOfGraph(graph, std::move(directory));
    EXPECT_LE(std::ranges::max(ExpectBrowsable(directory, graph)), 210) << count;
  }
}

TEST(MakeDirectory, JoinsLeavesThatHaveGrownTogether) {
  Random random(5);
  std::vector<Edge> edges = EdgesOnce(PlantedGraph(8, 60, 0.3, 0.001, random));
  const Directory before = DirectoryOfGraph(UndirectedGraph(480, edges));
  ASSERT_NE(before.tree.module_of[0], before.tree.module_of[60]);
  for (int link = 0; link < 1100; ++link)
    edges.push_back({random.Below(60), 60 + random.Below(60)});
  const Directory after = DirectoryOfGraph(UndirectedGraph(480, edges), before);
  const auto joined = std::ranges::count(after.tree.module_of, after.tree.module_of[0]);
  EXPECT_NEAR(static_cast<double>(joined), 120, 2);
  EXPECT_NEAR(CountMoved(before, after), 60, 2);
}

// Looks at all groups anew for each join.
std::vector<uint32_t> PlainJoinSmallest(const Graph& links, const std::vector<double>& supports,
                                        const GroupLimits& limits) {
  std::vector<uint32_t> group_of = Iota(links.size());
  while (true) {
    std::map<uint32_t, double> sums;
    for (uint32_t node = 0; node < links.size(); ++node) sums[group_of[node]] += supports[node];
    std::vector<std::pair<double, uint32_t>> order;
    for (const auto& [group, sum] : sums) order.emplace_back(sum, group);
    std::ranges::sort(order);
    const auto [support, smallest] = order[0];
    if (order.size() == 1 || (order.size() <= limits.most && support >= limits.least_support))
      return group_of;
    std::map<uint32_t, double> affinities;
    for (const Edge& edge : EdgesOnce(links)) {
      const std::array ends = {group_of[edge.source], group_of[edge.target]};
      const uint32_t other = ends[0] + ends[1] - smallest;
      if (std::ranges::count(ends, smallest) == 1)
        affinities[other] += edge.weight / std::sqrt(sums[other]);
    }
    const uint32_t partner = affinities.empty()
                                 ? order[1].second
                                 : std::ranges::max_element(affinities, {}, [](const auto& one) {
                                     return one.second;
                                   })->first;
    std::ranges::replace(group_of, smallest, partner);
  }
}

TEST(JoinSmallest, EqualsAPlainImplementation) {
  Random random(6);
  for (int round = 0; round < 30; ++round) {
    const Graph links = RandomUndirectedGraph(40, random.Below(120), random);
    std::vector<double> supports(links.size());
    for (double& support : supports) support = 1 + (20 * random.Fraction());
    const GroupLimits limits{.most = 2 + random.Below(30), .least_support = 30 * random.Fraction()};
    EXPECT_EQ(JoinSmallest(links, supports, limits),
              Clustering::FromLabels(PlainJoinSmallest(links, supports, limits)));
  }
}

TEST(NestModules, KeepsTwoVerticesTogetherAsDeepAsBothHierarchiesDo) {
  const ModuleTree directory{.parents = {kNone, 0, 0}, .module_of = {1, 1, 1, 2}};
  const ModuleTree modules{.parents = {kNone, 0, 1, 1}, .module_of = {2, 2, 3, 3}};
  EXPECT_EQ(NestModules(directory, modules),
            (ModuleTree{.parents = {kNone, 0, 0, 1, 3, 3, 2, 6}, .module_of = {4, 4, 5, 7}}));
}

}  // namespace
}  // namespace coterie
