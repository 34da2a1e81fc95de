#include "offline/tree/infomap.h"

#include <optional>
#include <utility>

#include "common/divided/parts.h"
#include "offline/tree/louvain.h"
#include "offline/tree/map_equation.h"
#include "offline/tree/subdivide.h"

namespace coterie {
namespace {

// The modules of `graph`, if they describe it in fewer bits than one codebook does.
std::optional<ScoredClustering> FindModules(const FlowGraph& graph, double exit, Random& random) {
  double visits = 0;
  for (const Flow& node : graph.nodes) visits += node.visits;
  ScoredClustering modules = Cluster(graph, MapEquation{.parent_exit = exit}, random);
  const uint32_t count = modules.clustering.count;
  if (count == 1 || count == graph.size() ||
      modules.cost >= PLogP(visits + exit) - (1e-6 * visits)) {
    return std::nullopt;
  }
  return modules;
}

// The coarsest level of modules within one module. The finer levels that led to it are thrown away:
// they were fitted to the whole, and come out better when each part is divided on its own.
Clustering FindTopModules(const FlowGraph& graph, Random& random) {
  double exit = -graph.scale * TotalWeight(graph.links) / 2;
  for (const Flow& node : graph.nodes) exit += node.exit;

  std::optional<ScoredClustering> level = FindModules(graph, exit, random);
  if (!level) return {.count = 1};
  Clustering top = std::move(level->clustering);
  while (true) {
    // An index codebook has a word for entering each module. It can be divided like any other.
    FlowGraph modules = std::move(level->contracted);
    std::vector<Flow> words(modules.nodes.begin(), modules.nodes.end());
    for (Flow& module : words) module.visits = module.enter;
    modules.nodes = std::move(words);
    level = FindModules(modules, exit, random);
    if (!level) return top;
    top = top.GroupedBy(level->clustering);
  }
}

}  // namespace

ModuleTree Infomap(const FlowGraph& graph, uint64_t seed, const ProgressCallback& progress) {
  // No flow passes between components, so a module for each is free.
  ModuleTree modules = TreeOfOneLevel(ConnectedComponents(graph.links));
  const std::vector is_chosen(modules.size(), true);
  return DivideModules(graph, std::move(modules), is_chosen, seed, progress);
}

ModuleTree DivideModules(const FlowGraph& graph, ModuleTree modules,
                         const std::vector<bool>& is_chosen, uint64_t seed,
                         const ProgressCallback& progress) {
  const uint32_t before = modules.size();
  const auto is_due = [&](Module module, uint32_t /*vertices*/) { return is_chosen[module]; };
  Subdivide(graph, FindTopModules, seed, is_due, modules, progress);
  return modules.size() == before ? modules : DissolveUselessModules(graph, modules);
}

}  // namespace coterie
