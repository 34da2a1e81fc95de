#include "server/snapshot/tree_graph.h"

#include <algorithm>

namespace coterie {

TreeGraph::TreeGraph(const Graph& undirected, const CommunityTree& tree) {
  offsets_.reserve(undirected.offsets.size());
  links_.reserve(undirected.arcs.size());
  std::vector<Node> path;  // From the root down to the node in hand.
  for (Node node = 0; node < tree.node_count(); ++node) {
    while (!path.empty() && path.back() != tree.parent(node)) path.pop_back();
    path.push_back(node);
    if (!tree.is_leaf(node)) continue;

    const std::span<const Arc> arcs = undirected[tree.vertex(tree.range(node).begin)];
    const double total = TotalWeight(arcs);
    for (const Arc& arc : arcs) {
      if (arc.weight == 0) continue;
      const Position target = tree.position(arc.target);
      const auto below = std::ranges::partition_point(
          path, [&](Node ancestor) { return tree.range(ancestor).Contains(target); });
      links_.push_back({target, static_cast<float>(arc.weight / total), *(below - 1)});
    }
    offsets_.push_back(links_.size());
  }
}

}  // namespace coterie
