#include "offline/directory/grouping.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <set>
#include <utility>

#include "common/base/sequences.h"
#include "common/containers/sparse_sums.h"
#include "offline/directory/settings.h"
#include "offline/tree/contract.h"
#include "offline/tree/louvain.h"

namespace coterie {
namespace {

// Without the links that leave `part`. Modularity squares the visits, so those carry `resolution`.
FlowGraph OnItsOwn(const FlowGraph& part, double resolution) {
  const std::vector<double> degrees = Degrees(part.links);
  std::vector<Flow> nodes;
  double total = 0;
  for (uint32_t node = 0; node < part.size(); ++node) {
    const double exit = degrees[node] * part.scale / 2;
    nodes.push_back({part.nodes[node].visits - part.nodes[node].exit + exit, exit, exit});
    total += nodes.back().visits;
  }
  if (total <= 0) total = 1;
  for (Flow& node : nodes)
    node = {std::sqrt(resolution) * node.visits / total, node.exit / total, node.exit / total};
  return {std::move(nodes), part.links, part.scale / total};
}

std::vector<double> SupportsOf(const Clustering& groups, std::span<const double> supports) {
  std::vector<double> sums(groups.count);
  for (size_t node = 0; node < supports.size(); ++node)
    sums[groups.cluster_of[node]] += supports[node];
  return sums;
}

Clustering CoreFirst(const FlowGraph& graph, std::span<const double> supports,
                     const Clustering& groups) {
  const std::vector<Flow> flows = ClusterFlows(graph, groups);
  const std::vector<double> sums = SupportsOf(groups, supports);
  const auto core = std::ranges::max_element(sums) - sums.begin();
  std::vector<uint32_t> order = Iota(groups.count);
  std::ranges::stable_sort(order, {}, [&](uint32_t group) {
    const double conductance =
        flows[group].visits > 0 ? flows[group].exit / flows[group].visits : 0;
    return std::pair(group != core, conductance);
  });
  return groups.GroupedBy({.cluster_of = Inverse(order), .count = groups.count});
}

}  // namespace

Clustering JoinSmallest(const Graph& links, std::span<const double> supports,
                        const GroupLimits& limits) {
  std::vector<uint32_t> group_of = Iota(links.size());
  std::vector<std::vector<uint32_t>> members(links.size());
  std::vector<double> sums(supports.begin(), supports.end());
  std::set<std::pair<double, uint32_t>> by_support;
  for (uint32_t node = 0; node < links.size(); ++node) {
    members[node] = {node};
    by_support.emplace(sums[node], node);
  }
  SparseSums neighbors(links.size());
  for (auto next = by_support.begin(); by_support.size() > 1 && next != by_support.end();) {
    const auto [support, group] = *next;
    const bool must_join = by_support.size() > limits.most || support < limits.least_support;
    if (!must_join && support >= limits.least_linked_support) break;
    neighbors.Clear();
    for (const uint32_t node : members[group]) {
      for (const Arc& arc : links[node]) {
        if (group_of[arc.target] != group) neighbors.Add(group_of[arc.target], arc.weight);
      }
    }
    if (neighbors.keys().empty() && !must_join) {
      ++next;
      continue;
    }
    by_support.erase(next);
    // The root keeps the largest group from taking all, and a weak link from deciding.
    const auto affinity = [&](uint32_t other) { return neighbors[other] / std::sqrt(sums[other]); };
    const uint32_t partner = neighbors.keys().empty()
                                 ? by_support.begin()->second
                                 : std::ranges::max(neighbors.keys(), {}, affinity);
    for (const uint32_t node : std::exchange(members[group], {})) {
      group_of[node] = partner;
      members[partner].push_back(node);
    }
    by_support.erase({sums[partner], partner});
    sums[partner] += support;
    by_support.emplace(sums[partner], partner);
    next = by_support.begin();
  }
  return Clustering::FromLabels(std::move(group_of));
}

Clustering GroupByModularity(const FlowGraph& part, std::span<const double> supports,
                             const GroupLimits& limits, Random& random) {
  Clustering best{.cluster_of = std::vector<uint32_t>(part.size()), .count = 1};
  for (int doublings = 0; doublings < DirectorySettings::kResolutions; ++doublings) {
    const FlowGraph graph = OnItsOwn(part, limits.resolution * (1 << doublings));
    const ScoredClustering found = Cluster(graph, Modularity(), random);
    const Clustering groups = found.clustering.GroupedBy(JoinSmallest(
        found.contracted.links.Unpacked(), SupportsOf(found.clustering, supports), limits));
    if (groups.count > best.count) best = CoreFirst(graph, supports, groups);
    if (best.count >= limits.fewest) break;
  }
  return best;
}

}  // namespace coterie
