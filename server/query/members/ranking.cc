#include "server/query/members/ranking.h"

#include <algorithm>
#include <functional>
#include <limits>
#include <utility>

#include "common/base/sequences.h"
#include "common/base/status.h"

namespace coterie {
namespace {

// Members between two looks at the clock.
constexpr size_t kMembersPerStopCheck = 4096;

// An entity that is met at random costs about as much as this many that are read in order.
constexpr uint64_t kCostOfARandomRead = 4;

uint64_t TotalSize(std::span<const Range> ranges) {
  uint64_t total = 0;
  for (const Range range : ranges) total += range.size();
  return total;
}

bool AnyContains(std::span<const Range> ranges, Position position) {
  const auto next = std::ranges::upper_bound(ranges, position, {}, &Range::end);
  return next != ranges.end() && next->Contains(position);
}

// Calls `visit(position)` in no order, for all members that may be shown and perhaps for others.
template <typename Visit>
void ForEachCandidate(const VertexOrder& order, const MemberQuery& query, Visit visit) {
  if (const auto* const shown = query.visibility.List(TotalSize(query.ranges) / 2)) {
    for (const Vertex vertex : *shown) {
      if (AnyContains(query.ranges, order.position(vertex))) visit(order.position(vertex));
    }
    return;
  }
  for (const Range range : query.ranges) {
    for (Position position = range.begin; position < range.end; ++position) visit(position);
  }
}

// By ascending `key(position)`, and then by position.
template <typename Key>
std::vector<Position> Least(const VertexOrder& order, const MemberQuery& query, Key key) {
  using Place = std::pair<double, Position>;
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  const Place after =
      query.after == kNone ? Place(-kInfinity, 0) : Place(key(query.after), query.after);
  Place worst = {kInfinity, 0};
  std::vector<Place> best;
  ForEachCandidate(order, query, [&](Position position) {
    const Place own(key(position), position);
    if (own <= after || own >= worst || !query.visibility.Shows(order.vertex(position))) return;
    best.push_back(own);
    if (best.size() <= size_t{2} * query.count) return;
    std::ranges::nth_element(best, best.begin() + query.count);
    worst = best[query.count];
    best.resize(query.count);
  });
  KeepFirst(best, query.count, std::less());
  std::vector<Position> positions(best.size());
  std::ranges::transform(best, positions.begin(), &Place::second);
  return positions;
}

}  // namespace

uint32_t CountMembers(const VertexOrder& order, const MemberQuery& query) {
  uint32_t count = 0;
  ForEachCandidate(order, query, [&](Position position) {
    count += query.visibility.Shows(order.vertex(position)) ? 1 : 0;
  });
  return count;
}

std::vector<Position> MembersInTreeOrder(const VertexOrder& order, const MemberQuery& query) {
  std::vector<Position> positions;
  // After as many steps as the list would take, the list is the quicker way.
  uint64_t steps = query.visibility.list_cost();
  const Position first = query.after == kNone ? 0 : query.after + 1;
  for (const Range range : query.ranges) {
    for (Position position = std::max(first, range.begin); position < range.end; ++position) {
      if (positions.size() == query.count) return positions;
      if (steps-- == 0) return Least(order, query, [](Position own) { return own; });
      if (query.visibility.Shows(order.vertex(position))) positions.push_back(position);
    }
  }
  return positions;
}

std::vector<Position> MostPopularMembers(const VertexOrder& order, const Popularity& popularity,
                                         const MemberQuery& query) {
  // Where members are common, a walk down the ranks of the whole graph soon meets enough.
  const uint64_t members = std::min(TotalSize(query.ranges), query.visibility.list_cost());
  const uint64_t steps = members / kCostOfARandomRead;
  if (uint64_t{query.count} * popularity.by_rank.size() <= steps * members) {
    const size_t first = query.after == kNone ? 0 : popularity.ranks[query.after] + 1;
    std::vector<Position> positions;
    for (const Position position : Prefix(popularity.by_rank.subspan(first), steps)) {
      if (positions.size() == query.count) return positions;
      if (AnyContains(query.ranges, position) && query.visibility.Shows(order.vertex(position)))
        positions.push_back(position);
    }
  }
  return Least(order, query, [&](Position position) { return popularity.ranks[position]; });
}

absl::StatusOr<std::vector<Position>> NearestMembers(const VertexOrder& order,
                                                     const QuantizedVectors& vectors,
                                                     std::span<const float> unit,
                                                     const MemberQuery& query,
                                                     const StopCheck& stop) {
  absl::Status status;
  size_t compared = 0;
  std::vector<Position> nearest = Least(order, query, [&](Position position) {
    if (compared++ % kMembersPerStopCheck == 0 && status.ok()) status = stop();
    return status.ok() ? -vectors.Cosine(position, unit) : std::numeric_limits<float>::infinity();
  });
  RETURN_IF_ERROR(status);
  return nearest;
}

}  // namespace coterie
