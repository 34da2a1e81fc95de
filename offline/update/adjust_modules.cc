#include "offline/update/adjust_modules.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "common/containers/sparse_sums.h"
#include "common/divided/parts.h"
#include "offline/tree/ancestry.h"
#include "offline/tree/infomap.h"
#include "offline/tree/map_equation.h"
#include "offline/tree/objectives.h"
#include "offline/update/settings.h"

namespace coterie {
namespace {

// Calls `visit(vertex, row)` for each of `vertices`, which ascend, on every rank.
template <typename Visit>
void ForEachRowOnAllRanks(const DividedGraph& graph, std::span<const Vertex> vertices,
                          Visit visit) {
  constexpr size_t kRowsOfARound = 1 << 14;
  std::vector<Arc> arcs;
  for (size_t done = 0; done < vertices.size(); done += kRowsOfARound) {
    const std::span<const Vertex> round = Prefix(vertices.subspan(done), kRowsOfARound);
    PackedRows own;
    for (const Vertex vertex : round) {
      if (!graph.division().Owns(vertex)) continue;
      graph[vertex].Unpack(arcs);
      own.Add(arcs);
    }
    PackedRows all;
    for (const std::string& part :
         graph.communicator().Gather(std::string(own.bytes()), Communicator::kAll))
      all.Append(part);
    for (uint32_t i = 0; i < round.size(); ++i) visit(round[i], all[i]);
  }
}

// A module under the root keeps only its vertices in the largest component that it has any of.
void ReleaseCutOff(const Clustering& components, ModuleTree& modules) {
  const std::vector<uint32_t> sizes = components.Sizes();
  std::vector<Module> tops = Iota(modules.size());
  for (Module module = 1; module < modules.size(); ++module) {
    if (modules.parents[module] != 0) tops[module] = tops[modules.parents[module]];
  }
  std::vector<uint32_t> largest(modules.size(), kNone);
  for (Vertex vertex = 0; vertex < modules.module_of.size(); ++vertex) {
    if (modules.module_of[vertex] == kNone) continue;
    uint32_t& best = largest[tops[modules.module_of[vertex]]];
    const uint32_t own = components.cluster_of[vertex];
    if (best == kNone || sizes[own] > sizes[best]) best = own;
  }
  for (Vertex vertex = 0; vertex < modules.module_of.size(); ++vertex) {
    Module& home = modules.module_of[vertex];
    if (home != kNone && largest[tops[home]] != components.cluster_of[vertex]) home = kNone;
  }
}

// Those that are too far from any module get a new one for each component.
void PlaceNewVertices(const DividedGraph& links, const Clustering& components,
                      ModuleTree& modules) {
  std::vector<Vertex> left;
  for (Vertex vertex = 0; vertex < links.size(); ++vertex) {
    if (modules.module_of[vertex] == kNone) left.push_back(vertex);
  }
  SparseSums sums(modules.size());
  for (int step = 0; step < UpdateSettings::kMaxSteps; ++step) {
    ForEachRowOnAllRanks(links, left, [&](Vertex vertex, PackedRow row) {
      sums.Clear();
      for (const Arc arc : row) {
        if (modules.module_of[arc.target] != kNone)
          sums.Add(modules.module_of[arc.target], arc.weight);
      }
      if (!sums.keys().empty())
        modules.module_of[vertex] =
            std::ranges::max(sums.keys(), {}, [&](Module module) { return sums[module]; });
    });
    if (std::erase_if(left, [&](Vertex vertex) { return modules.module_of[vertex] != kNone; }) == 0)
      break;
  }
  std::vector<Module> of_component(components.count, kNone);
  for (const Vertex vertex : left) {
    Module& module = of_component[components.cluster_of[vertex]];
    if (module == kNone) module = modules.AddModule(0);
    modules.module_of[vertex] = module;
  }
}

// Moves single vertices among the innermost modules, by the hierarchical map equation.
class HierarchyMover {
 public:
  HierarchyMover(const FlowGraph& graph, ModuleTree& modules)
      : graph_(graph),
        modules_(modules),
        ancestry_(modules),
        flows_(ModuleFlows(graph, modules)),
        totals_(modules.size()),
        innermost_(modules.size()),
        links_(modules.size()) {
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex)
      totals_[modules.module_of[vertex]] += graph.nodes[vertex].visits;
    for (Module module = 1; module < modules.size(); ++module)
      totals_[modules.parents[module]] += flows_[module].enter;
  }

  void Run(std::vector<Vertex> due) {
    for (int sweep = 0; sweep < UpdateSettings::kSweeps; ++sweep) {
      std::vector<Vertex> next;
      ForEachRowOnAllRanks(graph_.links, due, [&](Vertex vertex, PackedRow row) {
        if (!TryToMove(vertex, row)) return;
        for (const Arc arc : row) {
          if (modules_.module_of[arc.target] != modules_.module_of[vertex])
            next.push_back(arc.target);
        }
      });
      SortUnique(next);
      due = std::move(next);
    }
  }

 private:
  // The bits of a module's codebook, less those of its word in its parent's.
  static double CostOf(const Flow& module, double total) {
    return CodebookCost(total, module.exit) - PLogP(module.enter);
  }

  // What it costs to add the vertex to `innermost`, or with a `sign` of -1 to take it out.
  double Change(const Flow& vertex, Module innermost, double sign, bool is_for_good) {
    double cost = 0;
    double more = sign * vertex.visits;
    for (Module module = innermost; module != kNone; module = modules_.parents[module]) {
      const Flow before = flows_[module];
      Flow after = sign > 0 ? Merged(before, vertex, links_[module])
                            : Without(before, vertex, links_[module]);
      if (module == 0) after = before;
      cost += CostOf(after, totals_[module] + more) - CostOf(before, totals_[module]);
      if (is_for_good) {
        totals_[module] += more;
        flows_[module] = after;
      }
      more = after.enter - before.enter;
    }
    return cost;
  }

  bool TryToMove(Vertex vertex, PackedRow row) {
    constexpr double kMinGain = 1e-6;  // Of its flow, so that rounding moves nothing.
    Module& home = modules_.module_of[vertex];
    row.Unpack(arcs_);
    for (Arc& arc : arcs_) arc.target = modules_.module_of[arc.target];
    for (const Arc& arc : arcs_) innermost_.Add(arc.target, arc.weight);
    arcs_.clear();
    innermost_.MoveTo(arcs_);
    if (arcs_.empty() || (arcs_.size() == 1 && arcs_[0].target == home)) return false;
    links_.Clear();
    for (const Arc& arc : arcs_) {
      for (const Module module : ancestry_.PathOf(arc.target))
        links_.Add(module, graph_.scale * arc.weight);
    }
    KeepHeaviest(arcs_, UpdateSettings::kCandidateModules);

    const Flow& flow = graph_.nodes[vertex];
    double least =
        -Change(flow, home, -1, /*is_for_good=*/true) - (kMinGain * (flow.enter + flow.exit));
    const Module before = home;
    for (const Arc& candidate : arcs_) {
      if (candidate.target == before) continue;
      if (const double cost = Change(flow, candidate.target, 1, /*is_for_good=*/false);
          cost < least) {
        least = cost;
        home = candidate.target;
      }
    }
    Change(flow, home, 1, /*is_for_good=*/true);
    return home != before;
  }

  const FlowGraph& graph_;
  ModuleTree& modules_;
  const Ancestry ancestry_;
  std::vector<Flow> flows_;
  std::vector<double> totals_;  // The rates of each codebook's words, but for its exit.
  SparseSums innermost_;
  SparseSums links_;  // From the vertex in hand to each module.
  std::vector<Arc> arcs_;
};

void DropEmptyModules(ModuleTree& modules) {
  std::vector<bool> is_used(modules.size());
  for (const Module module : modules.module_of) is_used[module] = true;
  for (Module module = modules.size() - 1; module > 0; --module) {
    if (is_used[module]) is_used[modules.parents[module]] = true;
  }
  const std::vector<Module> parents = std::exchange(modules.parents, {kNone});
  std::vector<Module> numbers(parents.size());
  for (Module module = 1; module < parents.size(); ++module) {
    if (is_used[module]) numbers[module] = modules.AddModule(numbers[parents[module]]);
  }
  for (Module& module : modules.module_of) module = numbers[module];
}

}  // namespace

ModuleTree AdjustModules(const FlowGraph& graph, ModuleTree earlier,
                         std::span<const uint8_t> is_changed, uint64_t seed) {
  ModuleTree modules = std::move(earlier);
  const Clustering components = ConnectedComponents(graph.links);
  ReleaseCutOff(components, modules);
  const std::vector<Module> before = modules.module_of;
  PlaceNewVertices(graph.links, components, modules);
  std::vector<Vertex> due;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    if (is_changed[vertex] != 0) due.push_back(vertex);
  }
  HierarchyMover(graph, modules).Run(std::move(due));
  DropEmptyModules(modules);
  std::vector<uint32_t> newcomers(modules.size());
  std::vector<bool> is_chosen(modules.size());
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    const Module home = modules.module_of[vertex];
    if (before[vertex] == kNone)
      is_chosen[home] = ++newcomers[home] >= UpdateSettings::kNewcomersToDivide;
  }
  return DivideModules(graph, std::move(modules), is_chosen, seed);
}

}  // namespace coterie
