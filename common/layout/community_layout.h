#pragma once

#include <vector>

#include "common/index/community_set.h"

namespace coterie {

// `entities` is the number of each kind, and `serials` has each community's serial number.
CommunityTables LayOutCommunities(const CommunityFamily& family, const CommunitySet& set,
                                  std::vector<uint32_t> serials, const ByKind<uint32_t>& entities);

}  // namespace coterie
