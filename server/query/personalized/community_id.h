#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "common/index/community_tree.h"
#include "server/snapshot/snapshot.h"

namespace coterie {

// A personalized community exists only in an answer, so its id spells out its members.
struct CommunityRanges {
  Kind graph{};
  std::vector<Range> ranges;  // Ascending; not empty, and neither is any of them.
};

std::string EncodeCommunityId(const Snapshot& snapshot, const CommunityRanges& community);
absl::StatusOr<CommunityRanges> DecodeCommunityId(const Snapshot& snapshot, std::string_view field,
                                                  std::string_view id);

}  // namespace coterie
