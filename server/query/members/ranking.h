#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"

#include "common/base/stop_check.h"
#include "common/index/ordered_graph.h"
#include "common/vectors/quantized_vectors.h"
#include "server/query/visibility/visibility.h"

// The first members of some ranges of positions, in one of three orders. Each reads the ranges, or
// the entities that may be shown if those are fewer, in memory that follows `count`.

namespace coterie {

struct MemberQuery {
  std::span<const Range> ranges;  // Ascending, and of stored positions.
  const Visibility& visibility;
  uint32_t count = 0;
  Position after = kNone;  // If it is set, they are those that follow it in the order.
};

// All that may be shown, whatever `count` and `after` are.
uint32_t CountMembers(const VertexOrder& order, const MemberQuery& query);

std::vector<Position> MembersInTreeOrder(const VertexOrder& order, const MemberQuery& query);

std::vector<Position> MostPopularMembers(const VertexOrder& order, const Popularity& popularity,
                                         const MemberQuery& query);
inline std::vector<Position> MostPopularMembers(const OrderedGraph& graph,
                                                const MemberQuery& query) {
  return MostPopularMembers(graph.order, graph.popularity(), query);
}

// `unit` has length 1. Fails only when `stop` does.
absl::StatusOr<std::vector<Position>> NearestMembers(const VertexOrder& order,
                                                     const QuantizedVectors& vectors,
                                                     std::span<const float> unit,
                                                     const MemberQuery& query,
                                                     const StopCheck& stop);

}  // namespace coterie
