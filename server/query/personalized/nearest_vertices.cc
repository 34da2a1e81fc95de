#include "server/query/personalized/nearest_vertices.h"

#include <algorithm>
#include <queue>

#include "common/containers/local_map.h"
#include "server/query/personalized/settings.h"

namespace coterie {

std::vector<Arc> SearchVectors(const OrderedGraph& graph, const QuantizedVectors& vectors,
                               std::span<const Share> need, std::span<const float> unit,
                               const Visibility& visibility, uint32_t budget,
                               Workspace& workspace) {
  const uint32_t size = vectors.size();
  std::vector<Arc> compared;
  size_t hidden = 0;
  const auto is_further = [](const Arc& a, const Arc& b) { return Heavier(b, a); };
  std::priority_queue<Arc, std::vector<Arc>, decltype(is_further)> frontier;
  LocalMap<bool> is_done(workspace, (size / MapSettings::kRunLength) + 1,
                         budget / MapSettings::kRunLength);
  const auto compare_around = [&](Position position) {
    if (position >= size || std::exchange(is_done[position / MapSettings::kRunLength], true))
      return;
    const Position first = position / MapSettings::kRunLength * MapSettings::kRunLength;
    for (Position other = first; other < std::min(size, first + MapSettings::kRunLength); ++other) {
      const bool is_shown = visibility.Shows(graph.order.vertex(other));
      hidden += is_shown ? 0 : 1;
      // One of each run leads the search on, even if none may be shown.
      if (!is_shown && other != position) continue;
      const Arc near = {other, vectors.Cosine(other, unit)};
      if (is_shown) compared.push_back(near);
      if (size > budget) frontier.push(near);
    }
  };

  for (Position first = 0; size <= budget && first < size; first += MapSettings::kRunLength)
    compare_around(first);
  for (const Share& share : Prefix(need, MapSettings::kNeedsToStartFrom)) {
    compare_around(share.position);
    if (share.position >= size) frontier.push({share.position, 1});
  }
  while (!frontier.empty() && compared.size() + (hidden / MapSettings::kHiddenPerVector) < budget) {
    const Position best = frontier.top().target;
    frontier.pop();
    for (const Arc& link : Prefix(graph.links[best], MapSettings::kLinksToFollow))
      compare_around(link.target);
    // The tree's order leads on where links do not.
    compare_around(std::min(size - 1, best + MapSettings::kRunLength));
    compare_around(best - std::min(best, MapSettings::kRunLength));
  }
  return compared;
}

std::vector<Position> NearestVertices(const TreeIndex& index, const Need& need,
                                      std::span<const float> unit, uint32_t count,
                                      Workspace& workspace) {
  std::vector<Arc> compared = SearchVectors(index.graph, index.vectors, need, unit, kShowAll,
                                            workspace.budget().vectors, workspace);
  KeepHeaviest(compared, count);
  std::vector<Position> positions(compared.size());
  std::ranges::transform(compared, positions.begin(), &Arc::target);
  return positions;
}

}  // namespace coterie
