#include "server/query/members/ranking.h"

#include <algorithm>
#include <functional>
#include <limits>
#include <utility>

#include "common/base/sequences.h"
#include "common/base/status.h"

namespace coterie {
namespace {

// Members between two looks at the clock, and the least between two selections.
constexpr size_t kBatch = 4096;

// By ascending `key(position)`, and then by position.
template <typename Key>
absl::StatusOr<std::vector<Position>> Least(std::span<const Range> ranges, uint32_t count,
                                            const StopCheck& stop, Key key) {
  std::vector<std::pair<double, Position>> best;
  double worst = std::numeric_limits<double>::infinity();
  for (const Range range : ranges) {
    for (Position position = range.begin; position < range.end; ++position) {
      if (position % kBatch == 0) RETURN_IF_ERROR(stop());
      if (const double own = key(position); own < worst) best.emplace_back(own, position);
      if (best.size() < (size_t{2} * count) + kBatch) continue;
      std::ranges::nth_element(best, best.begin() + count);
      worst = best[count].first;
      best.resize(count);
    }
  }
  KeepFirst(best, count, std::less());
  std::vector<Position> positions(best.size());
  std::ranges::transform(best, positions.begin(), &std::pair<double, Position>::second);
  return positions;
}

}  // namespace

absl::StatusOr<std::vector<Position>> NearestMembers(const TreeIndex& index,
                                                     std::span<const Range> ranges,
                                                     std::span<const float> unit, uint32_t count,
                                                     const StopCheck& stop) {
  return Least(ranges, count, stop,
               [&](Position position) { return -index.vectors.Cosine(position, unit); });
}

absl::StatusOr<std::vector<Position>> MostPopularMembers(const TreeIndex& index,
                                                         std::span<const Range> ranges,
                                                         uint32_t count, const StopCheck& stop) {
  return Least(ranges, count, stop,
               [&](Position position) { return index.graph.popularity_ranks[position]; });
}

}  // namespace coterie
