#pragma once

#include <string_view>

#include "absl/status/status.h"

#include "offline/dataset.h"

namespace coterie {

inline constexpr uint32_t kMaxTaxonomyDepth = 64;

// "Wear" for "Wear > Hats", as shops write the path to a class. Empty if `name` is no path.
std::string_view ParentInPath(std::string_view name);

// Refuses a taxonomy with a cycle, which it names, or with too many levels.
absl::Status CheckTaxonomy(const Classes& classes);

}  // namespace coterie
