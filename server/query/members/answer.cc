#include <algorithm>

#include "common/sequences.h"
#include "coterie/v1/members.pb.h"
#include "server/query/answers.h"
#include "server/query/fields.h"
#include "server/query/personalized/community_id.h"
#include "server/query/token.h"

namespace coterie {

absl::Status Answer(const QueryContext& context, const v1::ListMembersRequest& request,
                    v1::ListMembersResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  if (request.community_id().empty()) {
    return InvalidArgument("community_id is empty; give the id of a community from another call");
  }
  ASSIGN_OR_RETURN(const uint32_t page_size, ReadPageSize(request.page_size()));
  ASSIGN_OR_RETURN(const CommunityRanges community,
                   DecodeCommunityId(snapshot, request.community_id()));
  ASSIGN_OR_RETURN(const uint32_t offset,
                   DecodePageToken(snapshot.stamp(), request.community_id(), request.page_token()));
  ASSIGN_OR_RETURN(const TreeIndex* index, snapshot.tree_index(community.graph));

  uint32_t total = 0;
  for (const Range range : community.ranges) {
    const uint32_t skipped = std::min(range.size(), offset - std::min(offset, total));
    for (Position position = range.begin + skipped;
         position < range.end && Size32(response.members()) < page_size; ++position) {
      WriteEntity(snapshot, community.graph, index->tree.vertex(position), *response.add_members());
    }
    total += range.size();
  }
  if (offset >= total) return BadToken("page_token", request.page_token());
  if (total - offset > page_size) {
    response.set_next_page_token(
        EncodePageToken(snapshot.stamp(), request.community_id(), offset + page_size));
  }
  response.set_total_size(total);
  response.set_index_version(snapshot.version());
  return absl::OkStatus();
}

}  // namespace coterie
