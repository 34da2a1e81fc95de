#pragma once

#include <string>
#include <vector>

#include "common/pictures/html_page.h"
#include "coterie/v1/coi.pb.h"
#include "coterie/v1/facets.pb.h"
#include "coterie/v1/groups.pb.h"
#include "coterie/v1/personalized.pb.h"

namespace coterie {

// A shelf for each facet, with its members and its suggestions. `need` is in words.
Page DrawFacets(const v1::FindFacetsResponse& response, const std::string& need);

// A treemap shaded by relevance, and a table. `need` is in words.
Page DrawCommunities(const v1::GetPersonalizedCommunitiesResponse& response,
                     const std::string& need);

// A tree for each group.
Page DrawGroups(const v1::FindInterestGroupsResponse& response,
                const std::vector<std::string>& tags);

// The hops as a path, through the COIs that hold them.
Page DrawSearch(const v1::SearchCoiResponse& response, const std::string& seeker);

}  // namespace coterie
