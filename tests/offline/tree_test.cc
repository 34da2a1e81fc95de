#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "tbb/global_control.h"
#include "tbb/task_arena.h"

#include "offline/tree/ancestry.h"
#include "offline/tree/binarize.h"
#include "offline/tree/flat_modules.h"
#include "offline/tree/infomap.h"
#include "offline/tree/louvain.h"
#include "offline/tree/map_equation.h"
#include "offline/tree/node_mover.h"
#include "offline/tree/settings.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

using Dense = std::vector<std::vector<double>>;
using VertexSet = std::set<Vertex>;

double Sum(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

// The flow from each vertex to each other: by weight, or by PageRank with jumps to random links.
Dense PlainFlows(const Graph& graph, bool directed) {
  Dense flows = DenseWeights(graph, graph.size());
  std::vector<double> out(graph.size());
  std::ranges::transform(flows, out.begin(), Sum);
  std::vector<double> rank = out;
  for (int round = 0; directed && round < 300; ++round) {
    std::vector<double> next(graph.size());
    for (Vertex a = 0; a < graph.size(); ++a) {
      for (Vertex b = 0; b < graph.size(); ++b) {
        const double jump = out[b] / Sum(out);
        next[b] += rank[a] * (out[a] == 0 ? jump : (0.15 * jump) + (0.85 * flows[a][b] / out[a]));
      }
    }
    rank = next;
  }
  double total = 0;
  for (Vertex a = 0; a < graph.size(); ++a) total += out[a] > 0 ? rank[a] : 0;
  for (Vertex a = 0; a < graph.size(); ++a) {
    for (double& flow : flows[a]) flow = flow == 0 ? 0 : flow / out[a] * rank[a] / total;
  }
  return flows;
}

std::vector<VertexSet> MembersOf(const ModuleTree& modules) {
  std::vector<VertexSet> members(modules.size());
  for (Vertex vertex = 0; vertex < modules.module_of.size(); ++vertex) {
    for (Module module = modules.module_of[vertex]; module != kNone;
         module = modules.parents[module])
      members[module].insert(vertex);
  }
  return members;
}

double Crossing(const Dense& flows, const VertexSet& set, bool outward) {
  double sum = 0;
  for (const Vertex in : set) {
    for (Vertex out = 0; out < flows.size(); ++out) {
      if (!set.contains(out)) sum += outward ? flows[in][out] : flows[out][in];
    }
  }
  return sum;
}

// The map equation as it is written: each codebook's entropy, times how often it is used.
double PlainCodelength(const Dense& flows, const ModuleTree& modules) {
  const std::vector<VertexSet> members = MembersOf(modules);
  double bits = 0;
  for (Module module = 0; module < modules.size(); ++module) {
    std::vector<double> rates = {Crossing(flows, members[module], true)};
    for (Module child = 1; child < modules.size(); ++child) {
      if (modules.parents[child] == module) rates.push_back(Crossing(flows, members[child], false));
    }
    for (Vertex vertex = 0; vertex < flows.size(); ++vertex) {
      if (modules.module_of[vertex] == module) rates.push_back(Crossing(flows, {vertex}, false));
    }
    for (const double rate : rates) bits -= rate > 0 ? rate * std::log2(rate / Sum(rates)) : 0;
  }
  return bits;
}

// Splits the vertices again and again, at random.
ModuleTree RandomModules(uint32_t vertices, Random& random) {
  ModuleTree modules{.module_of = std::vector<Module>(vertices)};
  for (Module module = 0; module < modules.size(); ++module) {
    if (module > 0 && (std::ranges::count(modules.module_of, module) < 3 || random.Chance(0.3)))
      continue;
    std::map<uint32_t, Module> children;
    for (Module& home : modules.module_of) {
      if (home != module) continue;
      const uint32_t side = random.Below(4);
      if (!children.contains(side)) children[side] = modules.AddModule(module);
      home = children[side];
    }
  }
  return modules;
}

TEST(Codelength, EqualsADirectEvaluationOfTheMapEquation) {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    Random random(seed);
    const bool directed = seed % 2 == 1;
    const uint32_t size = 2 + random.Below(25);
    const uint32_t edges = 1 + random.Below(size_t{2} * size);
    const Graph graph =
        directed ? RandomGraph(size, edges, random) : RandomUndirectedGraph(size, edges, random);
    const FlowGraph flow = directed ? DirectedFlow(graph) : UndirectedFlow(graph);
    const Dense plain = PlainFlows(graph, directed);
    for (const ModuleTree& modules : {RandomModules(size, random), Infomap(flow, seed)}) {
      EXPECT_NEAR(Codelength(flow, modules), PlainCodelength(plain, modules), 1e-4) << seed;
      EXPECT_LE(Codelength(flow, DissolveUselessModules(flow, modules)),
                Codelength(flow, modules) + 1e-4);
    }
  }
}

// The least codelength of any flat partition that starts with `labels`.
double BestTwoLevelCodelength(const FlowGraph& flow, std::vector<Module> labels = {1}) {
  const Module used = std::ranges::max(labels);
  if (labels.size() == flow.size()) {
    ModuleTree modules{.module_of = labels};
    while (modules.size() <= used) modules.AddModule(0);
    return Codelength(flow, modules);
  }
  double best = INFINITY;
  for (labels.push_back(1); labels.back() <= used + 1; ++labels.back())
    best = std::min(best, BestTwoLevelCodelength(flow, labels));
  return best;
}

TEST(Infomap, ComesCloseToExhaustiveSearchOnSmallGraphs) {
  int optimal = 0;
  for (uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    const FlowGraph flow = UndirectedFlow(RandomUndirectedGraph(8, 10, random));
    const double found = Codelength(flow, Infomap(flow, seed));
    const double best = BestTwoLevelCodelength(flow);
    EXPECT_LE(found, best * 1.05) << seed;
    optimal += found <= best + 1e-6 ? 1 : 0;
  }
  EXPECT_GE(optimal, 27);
}

TEST(Infomap, FindsAPlantedHierarchy) {
  // 5 groups of 6 cliques of 8. Cliques of a group are well linked, and groups barely.
  std::vector<Edge> edges;
  for (Vertex a = 0; a < 240; ++a) {
    for (Vertex b = 0; b < a; ++b) {
      const bool cliques_meet = a / 48 == b / 48 && a % 8 == b / 8 % 6 && b % 8 == a / 8 % 6;
      if (a / 8 == b / 8 || cliques_meet || (a % 48 == 7 && b == a - 48)) edges.push_back({a, b});
    }
  }
  const ModuleTree modules = Infomap(UndirectedFlow(UndirectedGraph(240, edges)), 1);
  const Ancestry ancestry(modules);
  for (Vertex a = 0; a < 240; ++a) {
    for (Vertex b = 0; b < a; ++b) {
      const std::span<const Module> path = ancestry.PathOf(modules.module_of[a]);
      const Module common = path[ancestry.SharedDepth(path, modules.module_of[b])];
      ASSERT_EQ(common == modules.module_of[a], a / 8 == b / 8);
      ASSERT_EQ(common != 0, a / 48 == b / 48);
    }
  }
}

TEST(Infomap, DoesNotDependOnTheNumberOfThreads) {
  Random random(1);
  const FlowGraph flow = UndirectedFlow(RandomUndirectedGraph(4000, 5000, random));
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 4);
  const auto run = [&](int threads) {
    return tbb::task_arena(threads).execute([&] { return Infomap(flow, 7); });
  };
  EXPECT_EQ(run(1), run(4));
}

TEST(MoveNodes, FindsTheCliquesOfALargeGraphAlikeOnAnyNumberOfThreads) {
  Random random(1);
  constexpr uint32_t kClique = 8;
  std::vector<Edge> edges;
  for (Vertex a = 0; a < TreeSettings::kLargeGraph; ++a) {
    for (Vertex b = a - (a % kClique); b < a; ++b) edges.push_back({a, b});
    if (a > 0 && a % 4 == 0) edges.push_back({a, random.Below(a)});
  }
  const FlowGraph flow = UndirectedFlow(UndirectedGraph(TreeSettings::kLargeGraph, edges));
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 4);
  const auto run = [&](int threads) {
    return tbb::task_arena(threads).execute([&] { return Infomap(flow, 7); });
  };
  const ModuleTree modules = run(1);
  EXPECT_EQ(run(4), modules);
  for (Vertex a = 1; a < TreeSettings::kLargeGraph; ++a)
    ASSERT_EQ(modules.module_of[a] == modules.module_of[a - 1], a % kClique != 0);
}

TEST(DirectedFlow, IsFiniteOnABipartiteGraph) {
  const FlowGraph flow = DirectedFlow(MakeGraph(4, std::vector<Edge>{{0, 2}, {0, 3}, {1, 3, 2}}));
  EXPECT_NEAR(flow.nodes[2].visits, 0.25, 1e-6);
  EXPECT_NEAR(flow.nodes[3].visits, 0.75, 1e-6);
  EXPECT_TRUE(std::isfinite(Codelength(flow, Infomap(flow, 1))));
}

TEST(SplitFlatModules, FindsBlocksThatInfomapLeavesAsOne) {
  Random random(1);
  const FlowGraph flow = UndirectedFlow(PlantedGraph(4, 60, 0.6, 0.2, random));
  const ModuleTree flat = Infomap(flow, 1);
  ASSERT_EQ(flat.size(), 2);
  const ModuleTree split = SplitFlatModules(flow, flat, 1);
  EXPECT_EQ(split.size(), 6);
  for (Vertex vertex = 0; vertex < 240; ++vertex)
    EXPECT_EQ(split.module_of[vertex], split.module_of[vertex - (vertex % 60)]);
}

TEST(SplitFlatModules, LeavesACliqueWhole) {
  Random random(1);
  const FlowGraph flow = UndirectedFlow(PlantedGraph(1, 150, 1, 0, random));
  EXPECT_EQ(SplitFlatModules(flow, Infomap(flow, 1), 1).size(), 2);
}

std::set<VertexSet> NodesOf(const CommunityTree& tree) {
  std::set<VertexSet> nodes;
  for (Node node = 0; node < tree.node_count(); ++node) {
    const auto leaves = tree.leaves().subspan(tree.range(node).begin, tree.size(node));
    nodes.emplace(leaves.begin(), leaves.end());
  }
  return nodes;
}

TEST(Binarize, KeepsEveryModuleAsANode) {
  for (uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    const uint32_t size = 1 + random.Below(60);
    const ModuleTree modules = RandomModules(size, random);
    const std::set<VertexSet> nodes =
        NodesOf(Binarize(RandomUndirectedGraph(size, size, random), modules).value());
    for (const VertexSet& module : MembersOf(modules)) EXPECT_TRUE(nodes.contains(module)) << seed;
  }
}

// Equations 2 and 3 over all pairs, for one flat module.
std::set<VertexSet> PlainMerges(const Graph& graph) {
  const Dense weights = DenseWeights(graph, graph.size());
  std::vector<VertexSet> siblings;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) siblings.push_back({vertex});
  std::set<VertexSet> nodes(siblings.begin(), siblings.end());
  while (siblings.size() > 1) {
    const auto smallest = std::ranges::min_element(siblings, {}, &VertexSet::size);
    const VertexSet taken = std::move(*smallest);
    siblings.erase(smallest);
    VertexSet& partner = *std::ranges::max_element(siblings, {}, [&](const VertexSet& other) {
      double linked = 0;
      for (const Vertex a : taken) {
        for (const Vertex b : other) linked += weights[a][b];
      }
      const double chance =
          Crossing(weights, taken, true) * Crossing(weights, other, true) / TotalWeight(graph.arcs);
      return linked == 0 ? -INFINITY
                         : (linked - chance) / static_cast<double>(taken.size() * other.size());
    });
    partner.insert(taken.begin(), taken.end());
    nodes.insert(partner);
  }
  return nodes;
}

TEST(Binarize, MergesAsTheEquationsSay) {
  for (uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    // A path keeps it connected, and uneven weights keep it free of ties.
    std::vector<Edge> edges;
    for (Vertex vertex = 1; vertex < 25; ++vertex) {
      edges.push_back({vertex, vertex - 1, static_cast<float>(1 + random.Fraction())});
      edges.push_back({vertex, random.Below(vertex), static_cast<float>(1 + random.Fraction())});
    }
    const Graph graph = UndirectedGraph(25, edges);
    EXPECT_EQ(NodesOf(Binarize(graph, {.module_of = std::vector<Module>(25)}).value()),
              PlainMerges(graph))
        << seed;
  }
}

TEST(Binarize, KeepsAStarShallowAndIsolatedVerticesApart) {
  std::vector<Edge> edges;
  VertexSet star = {0};
  for (Vertex leaf = 1; leaf < 3000; ++leaf) {
    edges.push_back({0, leaf});
    star.insert(leaf);
  }
  const CommunityTree tree =
      Binarize(UndirectedGraph(3500, edges), {.module_of = std::vector<Module>(3500)}).value();
  EXPECT_LT(tree.Depth(), 64);
  EXPECT_TRUE(NodesOf(tree).contains(star));
}

}  // namespace
}  // namespace coterie
