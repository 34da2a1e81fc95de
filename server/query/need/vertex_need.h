#pragma once

#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "common/graph/graph.h"
#include "coterie/v1/personalized.pb.h"
#include "server/snapshot/snapshot.h"

// Reads a field that lists weighted ids.
namespace coterie {

inline constexpr size_t kMaxVertices = 10'000;

// A weight that is this small beside the others is lost in a float's sums, and counts as 0.
inline constexpr double kLeastShare = 1e-20;

// The checks that need no index.
absl::Status CheckVertices(std::string_view field, const v1::VertexNeed& vertices);

// The known ids of a checked field, sorted and distinct, with weights of 0 or more in the given
// proportions, less as WeighByRecency has it for `recency`. The others are added to `unknown_ids`.
// Fails with NOT_FOUND if none is known.
absl::StatusOr<std::vector<Arc>> ReadVertices(const Snapshot& snapshot, Kind kind,
                                              std::string_view field,
                                              const v1::VertexNeed& vertices, double recency,
                                              std::vector<std::string_view>& unknown_ids);

}  // namespace coterie
