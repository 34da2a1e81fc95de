#pragma once

#include <optional>

#include "common/index/communities.h"
#include "coterie/v1/changes.pb.h"

namespace coterie {

// The community that a checked change is for, if the version has it or its heir.
std::optional<StoredCommunity> EditedCommunity(const Communities& communities,
                                               const v1::Change& change);

// Makes `change` to the `edit` of that community. What was said of the community itself stands.
void ApplyCommunityChange(const v1::Change& change, StoredCommunity community, CommunityEdit& edit);

// `changes` are serialized, and in their order.
CommunityEdits ResolveCommunityChanges(const Communities& communities, const StringArray& changes);

}  // namespace coterie
