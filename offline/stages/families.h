#pragma once

#include <optional>
#include <vector>

#include "common/index/community_set.h"
#include "offline/stages/stage.h"

namespace coterie {

// Gives the communities of `tables`, as they are laid out, their ids, their pages and their
// history, and stores them. `above` is the family of their parents, if that is another. Unless
// `carries_on` says which earlier community each is, they are matched by their members. For the
// root rank.
absl::Status StoreFamily(BuildState& state, CommunityTables& tables,
                         const CommunityTables* above = nullptr,
                         std::optional<std::vector<uint32_t>> carries_on = std::nullopt);

}  // namespace coterie
