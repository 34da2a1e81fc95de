#pragma once

#include <span>

#include "common/index/community_set.h"
#include "common/text/titles.h"
#include "offline/communities/member_facts.h"

namespace coterie {

// Fills in the labels, titles and exemplars of the pages of `tables`, which need their hierarchy
// and their affiliates. `above` is the family of the parents, if that is another, and has been
// described. A community keeps its `former` title while that is true.
void DescribeCommunities(MemberFacts& facts, const CommunityTables* above,
                         std::span<const TitleKeys> former, CommunityTables& tables);

}  // namespace coterie
