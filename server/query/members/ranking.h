#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"

#include "common/base/stop_check.h"
#include "common/index/tree_index.h"

// The first `count` positions of `ranges`, in an order other than the tree's. Each reads them all,
// in memory that follows `count`, and fails only when `stop` does.

namespace coterie {

// `unit` has length 1.
absl::StatusOr<std::vector<Position>> NearestMembers(const TreeIndex& index,
                                                     std::span<const Range> ranges,
                                                     std::span<const float> unit, uint32_t count,
                                                     const StopCheck& stop);

absl::StatusOr<std::vector<Position>> MostPopularMembers(const TreeIndex& index,
                                                         std::span<const Range> ranges,
                                                         uint32_t count, const StopCheck& stop);

}  // namespace coterie
