#include "offline/tree/flat_modules.h"

#include <utility>

#include "offline/tree/louvain.h"
#include "offline/tree/settings.h"
#include "offline/tree/subdivide.h"

namespace coterie {
namespace {

Clustering DivideByModularity(const FlowGraph& module, Random& random) {
  if (module.size() <= TreeSettings::kMaxFlatSize) return {.count = 1};
  ScoredClustering parts = Cluster(UndirectedFlow(module.links), Modularity(), random);
  if (1 - parts.cost < TreeSettings::kMinModularity || parts.clustering.count == module.size())
    return {.count = 1};
  return std::move(parts.clustering);
}

}  // namespace

ModuleTree SplitFlatModules(const FlowGraph& graph, ModuleTree modules, uint64_t seed) {
  const auto is_large = [](Module /*module*/, uint32_t vertices) {
    return vertices > TreeSettings::kMaxFlatSize;
  };
  Subdivide(graph, DivideByModularity, seed, is_large, modules);
  return modules;
}

}  // namespace coterie
