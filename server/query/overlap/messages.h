#pragma once

#include "common/index/community_set.h"
#include "coterie/v1/overlap.pb.h"
#include "server/query/presenter.h"

namespace coterie {

inline constexpr uint32_t kDefaultTopMembers = 5;

// Describes the overlapping community `theme.target` with `top` members of each kind, and with
// `theme.weight` as its strength.
void WriteTheme(const Presenter& presenter, const CommunityTables& tables, Arc theme, uint32_t top,
                v1::OverlappingCommunity& out);

}  // namespace coterie
