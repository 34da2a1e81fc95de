#include "offline/tree/subdivide.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <utility>
#include <vector>

#include "common/divided/parts.h"
#include "offline/tree/settings.h"

namespace coterie {
namespace {

// The number of levels is unknown. Each is taken to be a good share of the work that is left.
constexpr double kWorkLeftAfterALevel = 0.6;

class Subdivider {
 public:
  Subdivider(const Divider& divide, const DividedGraph& whole, const ProgressCallback& progress)
      : divide_(divide), whole_(whole), progress_(progress) {}

  // `part_of` has each vertex's module, or kNone if that is to stay whole.
  void DivideModules(const FlowGraph& graph, std::span<const Module> part_of, uint64_t seed,
                     int level, ModuleTree& modules) {
    const uint32_t count = modules.size();
    const auto divide = [&](const GraphPart& part) {
      return DividePart({NodesOf(graph, part), part.links, graph.scale}, Random(seed, part.number),
                        level);
    };
    const std::vector<std::vector<uint32_t>> trees =
        ForEachPart(graph.links, part_of, count, divide, TreeSettings::kLargeGraph);

    // A tree's root becomes its module, and its other modules follow those that there are.
    std::vector<Module> firsts(count);
    const auto grafted = [&](Module module, Module own) {
      return own == 0 ? module : firsts[module] + own - 1;
    };
    std::vector<uint32_t> next(count);  // Where the module's next vertex is in its tree.
    for (Module module = 0; module < count; ++module) {
      if (trees[module].empty()) continue;
      firsts[module] = modules.size();
      next[module] = trees[module][0];
      for (Module own = 1; own < next[module]; ++own)
        modules.AddModule(grafted(module, trees[module][own]));
    }
    for (Module& home : modules.module_of) {
      if (!trees[home].empty()) home = grafted(home, trees[home][next[home]++]);
    }
  }

 private:
  static Array<Flow> NodesOf(const FlowGraph& graph, const GraphPart& part) {
    if (part.vertices.size() == graph.size()) return graph.nodes;
    std::vector<Flow> nodes(part.vertices.size());
    for (size_t i = 0; i < nodes.size(); ++i) nodes[i] = graph.nodes[part.vertices[i]];
    return nodes;
  }

  // Its tree as one list: the number of modules, the parent of each but the root, and the module of
  // each vertex. Empty if it stays whole.
  std::vector<uint32_t> DividePart(const FlowGraph& graph, Random random, int level) {
    if (graph.size() <= 2) return {};
    Clustering clustering = divide_(graph, random);
    ReportDivided(graph);
    if (clustering.count == 1) return {};
    ModuleTree tree = TreeOfOneLevel(std::move(clustering));
    if (level + 1 < TreeSettings::kMaxLevels)
      DivideModules(graph, tree.module_of, random.Next(), level + 1, tree);
    tree.parents[0] = tree.size();
    tree.parents.insert(tree.parents.end(), tree.module_of.begin(), tree.module_of.end());
    return std::move(tree.parents);
  }

  void ReportDivided(const FlowGraph& graph) {
    divided_ += graph.links.division().own_rows();
    const double levels =
        static_cast<double>(divided_.load()) * whole_.communicator().size() / whole_.size();
    progress_(1 - std::pow(kWorkLeftAfterALevel, levels));
  }

  const Divider& divide_;
  const DividedGraph& whole_;
  const ProgressCallback& progress_;
  std::atomic<uint64_t> divided_ = 0;  // Vertices, once for each level.
};

}  // namespace

ModuleTree TreeOfOneLevel(Clustering clustering) {
  ModuleTree tree{.module_of = std::move(clustering.cluster_of)};
  for (uint32_t i = 0; i < clustering.count; ++i) tree.AddModule(0);
  for (Module& module : tree.module_of) ++module;
  return tree;
}

void Subdivide(const FlowGraph& graph, const Divider& divide, uint64_t seed,
               const std::function<bool(Module, uint32_t)>& is_chosen, ModuleTree& modules,
               const ProgressCallback& progress) {
  std::vector<uint32_t> sizes(modules.size());
  for (const Module module : modules.module_of) ++sizes[module];
  std::vector<Module> part_of = modules.module_of;
  for (Module& module : part_of)
    module = sizes[module] > 2 && is_chosen(module, sizes[module]) ? module : kNone;
  if (std::ranges::count(part_of, kNone) == graph.size()) return;
  Subdivider(divide, graph.links, progress).DivideModules(graph, part_of, seed, 0, modules);
}

}  // namespace coterie
