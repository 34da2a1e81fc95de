#include "server/query/personalized/nearest_vertices.h"

#include "common/base/sequences.h"

namespace coterie {

std::vector<Position> NearestVertices(const TreeIndex& index, std::span<const float> unit,
                                      uint32_t count) {
  std::vector<Arc> nearest(index.vectors.size());
  for (Position position = 0; position < nearest.size(); ++position)
    nearest[position] = {position, index.vectors.Cosine(position, unit)};
  KeepFirst(nearest, count, Heavier);
  std::vector<Position> positions(nearest.size());
  std::ranges::transform(nearest, positions.begin(), &Arc::target);
  return positions;
}

}  // namespace coterie
