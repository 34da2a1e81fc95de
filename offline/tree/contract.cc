#include "offline/tree/contract.h"

#include <utility>
#include <vector>

#include "common/base/sequences.h"
#include "common/divided/fetched_rows.h"
#include "offline/tree/link_sums.h"

namespace coterie {
namespace {

// `inside` has the weight of each node's links within its cluster.
std::vector<Flow> MergeNodes(const FlowGraph& graph, const Clustering& clustering,
                             std::span<const float> inside) {
  std::vector<Flow> flows(clustering.count);
  for (uint32_t node = 0; node < graph.size(); ++node) {
    Flow& flow = flows[clustering.cluster_of[node]];
    // A link within a cluster is seen from both of its ends.
    flow = Merged(flow, graph.nodes[node], graph.scale * inside[node] / 2);
  }
  return flows;
}

}  // namespace

DividedGraph SumRowsByGroup(const DividedGraph& graph, std::span<const uint32_t> group_of,
                            uint32_t groups, const RowMapper& map) {
  const VertexGroups members(group_of, groups);
  const RowDivision division = members.Divide(graph.communicator());
  const FetchedRows rows(graph, members.vertices, members.PlacesOf(division), map);
  const auto new_maker = [&]() -> RowMaker {
    return [&, sums = LinkSums(groups), row = std::vector<Arc>()](uint32_t group,
                                                                  std::vector<Arc>& arcs) mutable {
      // How many arcs a group has is known only at its end, so they are summed in batches.
      constexpr size_t kLeastBatch = 1 << 14;
      size_t summed = 0;
      for (uint32_t place = members.starts[group]; place < members.starts[group + 1]; ++place) {
        rows.Read(place, row);
        arcs.insert(arcs.end(), row.begin(), row.end());
        if (place + 1 < members.starts[group + 1] && arcs.size() < kLeastBatch + (2 * summed))
          continue;
        sums.Start(arcs.size());
        for (const Arc& arc : arcs) sums.Add(arc.target, arc.weight);
        summed = sums.size();
        arcs.resize(summed);
        for (size_t i = 0; i < summed; ++i)
          arcs[i] = {sums[i].key, static_cast<float>(sums[i].weight)};
      }
    };
  };
  return {division, PackRows(division.begin(), division.end(), graph.own_arc_count(), new_maker)};
}

FlowGraph Contract(const FlowGraph& graph, const Clustering& clustering) {
  const RowDivision& rows = graph.links.division();
  std::vector<float> inside(rows.own_rows());
  const auto to_other_clusters = [&](Vertex node, std::vector<Arc>& arcs) {
    const uint32_t home = clustering.cluster_of[node];
    double sum = 0;
    KeepIf(arcs, [&](Arc& arc) {
      arc.target = clustering.cluster_of[arc.target];
      sum += arc.weight * static_cast<float>(arc.target == home);
      return arc.target != home;
    });
    inside[node - rows.begin()] = static_cast<float>(sum);
  };
  const DividedGraph links =
      SumRowsByGroup(graph.links, clustering.cluster_of, clustering.count, to_other_clusters);
  return {
      .nodes = MergeNodes(graph, clustering, JoinValues(rows.communicator(), std::move(inside))),
      .links = IsWorthDividing(links) ? links : links.Undivided(),
      .scale = graph.scale};
}

std::vector<Flow> ClusterFlows(const FlowGraph& graph, const Clustering& clustering) {
  return MergeNodes(graph, clustering, ByVertex(graph.links, [&](Vertex node) {
                      const uint32_t home = clustering.cluster_of[node];
                      double sum = 0;
                      for (const Arc arc : graph.links[node])
                        sum += arc.weight *
                               static_cast<float>(clustering.cluster_of[arc.target] == home);
                      return static_cast<float>(sum);
                    }));
}

DividedGraph LinksWithin(const DividedGraph& links, const Clustering& clustering) {
  return MapRows(links, [&](Vertex node, std::vector<Arc>& arcs) {
    const uint32_t home = clustering.cluster_of[node];
    KeepIf(arcs, [&](const Arc& arc) { return clustering.cluster_of[arc.target] == home; });
  });
}

}  // namespace coterie
