#pragma once

#include "common/index/community_set.h"
#include "offline/communities/member_facts.h"

namespace coterie {

// Fills in the `shares` and the `affiliates` of the pages of `tables`, which need their parents.
void AddAffiliates(MemberFacts& facts, CommunityTables& tables);

}  // namespace coterie
