#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "server/query/communities/messages.h"

namespace coterie {

// The communities of `families` that may be shown and match `query`: first by their titles, then by
// their labels, and then the leaves that have a member of that name. Of equals the larger is first.
std::vector<StoredCommunity> SearchCommunities(const CommunityPresenter& presenter,
                                               std::span<const CommunityTables* const> families,
                                               std::string_view query);

}  // namespace coterie
