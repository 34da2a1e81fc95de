#pragma once

#include "absl/status/status.h"

#include "offline/dataset.h"

namespace coterie {

inline constexpr uint32_t kMaxTaxonomyDepth = 64;

// Refuses a taxonomy with a cycle, which it names, or with too many levels.
absl::Status CheckTaxonomy(const Classes& classes);

}  // namespace coterie
