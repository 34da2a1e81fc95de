#include "server/query/personalized/nearest_vertices.h"

#include <algorithm>
#include <queue>

#include "server/query/local_map.h"

namespace coterie {
namespace {

constexpr uint32_t kRunLength = 32;  // About a finest module.
constexpr size_t kLinksToFollow = 64;
constexpr size_t kNeedsToStartFrom = 100;  // So that a large need leaves most of the budget.

}  // namespace

std::vector<Position> NearestVertices(const TreeIndex& index, const Need& need,
                                      std::span<const float> unit, uint32_t count,
                                      Workspace& workspace) {
  const uint32_t size = index.graph.size();
  const uint32_t budget = workspace.budget().vectors;
  std::vector<Arc> compared;
  const auto is_further = [](const Arc& a, const Arc& b) { return Heavier(b, a); };
  std::priority_queue<Arc, std::vector<Arc>, decltype(is_further)> frontier;
  LocalMap<bool> is_done(workspace, (size / kRunLength) + 1, budget / kRunLength);
  const auto compare_around = [&](Position position) {
    if (std::exchange(is_done[position / kRunLength], true)) return;
    const Position first = position / kRunLength * kRunLength;
    for (Position other = first; other < std::min(size, first + kRunLength); ++other) {
      compared.push_back({other, index.vectors.Cosine(other, unit)});
      if (size > budget) frontier.push(compared.back());
    }
  };

  for (Position first = 0; size <= budget && first < size; first += kRunLength)
    compare_around(first);
  for (const Share& share : Prefix(std::span(need), kNeedsToStartFrom))
    compare_around(share.position);
  while (!frontier.empty() && compared.size() < budget) {
    const Position best = frontier.top().target;
    frontier.pop();
    for (const Arc& link : Prefix(index.graph.links[best], kLinksToFollow))
      compare_around(link.target);
    // The tree's order leads on where links do not.
    compare_around(std::min(size - 1, best + kRunLength));
    compare_around(best - std::min(best, kRunLength));
  }

  KeepFirst(compared, count, Heavier);
  std::vector<Position> positions(compared.size());
  std::ranges::transform(compared, positions.begin(), &Arc::target);
  return positions;
}

}  // namespace coterie
