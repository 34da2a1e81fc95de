#include "server/query/facets/modularity.h"

#include <utility>
#include <vector>

#include "common/base/sequences.h"
#include "common/containers/sparse_sums.h"

namespace coterie {
namespace {

// A move must gain this share of the node's volume, so that rounding cannot keep nodes moving.
constexpr double kMinGain = 1e-6;

// Moves each node to the cluster in which it gains most, until none moves. `penalty` is the
// resolution over the whole graph's volume. Returns whether any moved.
bool MoveNodes(const Graph& links, std::span<const double> volumes, double penalty,
               Clustering& clusters) {
  std::vector<uint32_t>& cluster_of = clusters.cluster_of;
  std::vector<double> totals(links.size());
  for (uint32_t node = 0; node < links.size(); ++node) totals[cluster_of[node]] += volumes[node];
  SparseSums weights(links.size());
  bool any_moved = false;
  for (bool moved = true; std::exchange(moved, false);) {
    for (uint32_t node = 0; node < links.size(); ++node) {
      weights.Clear();
      for (const Arc& arc : links[node]) weights.Add(cluster_of[arc.target], arc.weight);
      const uint32_t home = cluster_of[node];
      totals[home] -= volumes[node];
      const auto gain = [&](uint32_t cluster) {
        return weights[cluster] - (penalty * volumes[node] * totals[cluster]);
      };
      double best = gain(home) + (kMinGain * volumes[node]);
      for (const uint32_t cluster : weights.keys()) {
        if (gain(cluster) <= best) continue;
        best = gain(cluster);
        cluster_of[node] = cluster;
        moved = true;
        any_moved = true;
      }
      totals[cluster_of[node]] += volumes[node];
    }
  }
  clusters = Clustering::FromLabels(std::move(cluster_of));
  return any_moved;
}

}  // namespace

Clustering MaximizeModularity(const Graph& undirected, double resolution) {
  std::vector<double> volumes;
  for (Vertex vertex = 0; vertex < undirected.size(); ++vertex)
    volumes.push_back(TotalWeight(undirected[vertex]));
  Clustering clusters = Clustering::Singletons(undirected.size());
  if (undirected.arcs.empty()) return clusters;
  const double penalty = resolution / TotalWeight(undirected.arcs);
  while (true) {
    MoveNodes(undirected, volumes, penalty, clusters);
    std::vector<double> cluster_volumes(clusters.count);
    for (Vertex vertex = 0; vertex < undirected.size(); ++vertex)
      cluster_volumes[clusters.cluster_of[vertex]] += volumes[vertex];
    Clustering groups = Clustering::Singletons(clusters.count);
    if (!MoveNodes(LinksBetween(undirected, clusters), cluster_volumes, penalty, groups))
      return clusters;
    clusters = clusters.GroupedBy(groups);
  }
}

}  // namespace coterie
