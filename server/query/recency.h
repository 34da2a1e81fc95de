#pragma once

#include "absl/status/statusor.h"

#include "common/ranking/item_scores.h"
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

}  // namespace coterie
