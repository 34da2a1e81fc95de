#pragma once

#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "coterie/v1/personalized.pb.h"
#include "server/query/answers.h"
#include "server/query/need/need.h"
#include "server/snapshot/snapshot.h"

namespace coterie {

// The checks that need no index.
absl::Status CheckNeed(const v1::Need& need);

struct GivenNeed {
  // On the user graph, a `user_id` stands for those whom the user follows, who may be none.
  Need vertices;
  Position self = kNone;                // That user.
  std::vector<Share> weightless;        // Vertices that were named with no weight to speak of.
  std::vector<Vertex> beyond_limit;     // The lightest, of a user who has more than a need may.
  std::span<const Arc> weights;         // Of a `user_id`: by vertex, as the user has them.
  std::span<const Reaction> reactions;  // Of a `user_id`, on the graph of items.

  // `vertices`, or for a user who follows nobody, the user.
  Need Focus() const { return vertices.empty() ? Need{{self, 1}} : vertices; }
};

// Turns a checked need, in any of its forms, into weights on the vertices of `graph`. Ids that the
// graph lacks are added to `unknown_ids`. Fails with NOT_FOUND if nothing in the need is known.
absl::StatusOr<GivenNeed> ReadNeed(const QueryContext& context, Kind graph,
                                   const VertexOrder& order, const v1::Need& need, double recency,
                                   std::vector<std::string_view>& unknown_ids);

// The same for a question about the tree, in which a vertex that is newer than the tree goes by the
// stored ones nearest to it.
absl::StatusOr<GivenNeed> ReadNeedInTree(const QueryContext& context, Kind graph,
                                         const VertexOrder& order, const v1::Need& need,
                                         double recency,
                                         std::vector<std::string_view>& unknown_ids);

// The stored position that stands for `position`, or kNone if there is none.
Position PlaceInTree(const Snapshot& snapshot, Kind graph, Position position);

}  // namespace coterie
