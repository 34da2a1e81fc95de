#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"

#include "server/query/fields.h"

namespace coterie {

// Past this, all but the latest few count for nothing.
inline constexpr double kMaxRecency = 4;

// The request's `recency`, or the index's own.
template <typename Request>
absl::StatusOr<double> ReadRecency(const Snapshot& snapshot, const Request& request) {
  double recency = snapshot.manifest().tuning().recency();
  RETURN_IF_ERROR(
      ReadOptional("recency", request.has_recency(), request.recency(), 0, kMaxRecency, recency));
  return recency;
}

// A user's `items`, which ascend, without those that they dislike, and with the weight of the k-th
// latest multiplied by k^-exponent.
std::vector<Arc> ByRecency(std::span<const Arc> items, std::span<const Reaction> reactions,
                           double exponent);

}  // namespace coterie
