#include "offline/tree/map_equation.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "offline/tree/objectives.h"

namespace coterie {

std::vector<Flow> ModuleFlows(const FlowGraph& graph, const ModuleTree& modules) {
  std::vector<Flow> flows(modules.size());
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    const Module home = modules.module_of[vertex];
    flows[home] = Merged(flows[home], graph.nodes[vertex], 0);
    for (const Arc& arc : graph.links[vertex]) {
      if (arc.target < vertex) continue;
      const Module common = modules.CommonAncestor(home, modules.module_of[arc.target]);
      flows[common] = Merged(flows[common], {}, arc.weight);
    }
  }
  for (Module module = modules.size() - 1; module > 0; --module) {
    Flow& parent = flows[modules.parents[module]];
    parent = Merged(parent, flows[module], 0);
  }
  flows[0].enter = flows[0].exit = 0;
  return flows;
}

double Codelength(const FlowGraph& graph, const ModuleTree& modules) {
  const std::vector<Flow> flows = ModuleFlows(graph, modules);
  std::vector<double> totals(modules.size());
  double bits = 0;
  const auto add_word = [&](Module codebook, double rate) {
    totals[codebook] += rate;
    bits -= PLogP(rate);
  };
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    add_word(modules.module_of[vertex], graph.nodes[vertex].visits);
  }
  for (Module module = modules.size(); module-- > 0;) {
    bits += CodebookCost(totals[module], flows[module].exit);
    if (module > 0) add_word(modules.parents[module], flows[module].enter);
  }
  return bits;
}

double Codelength(const FlowGraph& graph, const Clustering& modules) {
  double bits = 0;
  double total_enter = 0;
  for (const Flow& module : Contract(graph, modules).nodes) {
    bits += MapEquation::ModuleCost(module);
    total_enter += module.enter;
  }
  for (const Flow& node : graph.nodes) bits -= PLogP(node.visits);
  return bits + PLogP(total_enter);
}

ModuleTree DissolveUselessModules(const FlowGraph& graph, const ModuleTree& modules) {
  const std::vector<Flow> flows = ModuleFlows(graph, modules);
  std::vector<double> totals(modules.size());  // The enter flows of each module's children.
  std::vector<bool> holds_modules(modules.size());
  for (Module module = 1; module < modules.size(); ++module) {
    totals[modules.parents[module]] += flows[module].enter;
    holds_modules[modules.parents[module]] = true;
  }
  std::vector<bool> dissolved(modules.size());
  // Children before parents, and of siblings the largest first. Only one connected component can
  // move its modules into the root for free, and that should be the giant one.
  const std::vector<uint32_t> depths = modules.Depths();
  std::vector<Module> order = Iota(modules.size());
  std::erase_if(order, [&](Module module) { return module == 0 || !holds_modules[module]; });
  std::ranges::stable_sort(order, std::greater(), [&](Module module) {
    return std::pair(depths[module], flows[module].visits);
  });
  for (const Module module : order) {
    const Module parent = modules.parents[module];
    const double total = totals[parent] - flows[module].enter + totals[module];
    const double kept = CodebookCost(totals[parent], flows[parent].exit) -
                        PLogP(flows[module].enter) +
                        CodebookCost(totals[module], flows[module].exit);
    // A tie, within rounding, goes to the shallower tree.
    if (CodebookCost(total, flows[parent].exit) > kept + (1e-5 * totals[module])) continue;
    dissolved[module] = true;
    totals[parent] = total;
  }

  ModuleTree result;
  std::vector<Module> renumbered(modules.size());  // A dissolved module becomes its parent.
  for (Module module = 1; module < modules.size(); ++module) {
    const Module parent = renumbered[modules.parents[module]];
    renumbered[module] = dissolved[module] ? parent : result.AddModule(parent);
  }
  for (const Module module : modules.module_of) result.module_of.push_back(renumbered[module]);
  return result;
}

}  // namespace coterie
