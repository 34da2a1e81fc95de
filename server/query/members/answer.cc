#include <algorithm>

#include "common/sequences.h"
#include "coterie/v1/members.pb.h"
#include "server/query/answers.h"
#include "server/query/coi/messages.h"
#include "server/query/fields.h"
#include "server/query/personalized/community_id.h"

namespace coterie {
namespace {

using Request = v1::ListMembersRequest;
using Response = v1::ListMembersResponse;

absl::Status ListPersonalized(const Snapshot& snapshot, const Request& request,
                              Response& response) {
  ASSIGN_OR_RETURN(const CommunityRanges community,
                   DecodeCommunityId(snapshot, request.community_id()));
  ASSIGN_OR_RETURN(const TreeIndex* index, snapshot.tree_index(community.graph));
  uint32_t total = 0;
  for (const Range range : community.ranges) total += range.size();
  ASSIGN_OR_RETURN(const Range page,
                   ReadPage(snapshot, request.community_id(), total, request, response));
  uint32_t before = 0;  // The members in earlier ranges.
  for (const Range range : community.ranges) {
    for (uint32_t i = std::max(page.begin, before); i < std::min(page.end, before + range.size());
         ++i) {
      WriteEntity(snapshot, community.graph, index->tree.vertex(range.begin + i - before),
                  *response.add_members());
    }
    before += range.size();
  }
  return absl::OkStatus();
}

absl::Status ListCoi(const Snapshot& snapshot, const Request& request, Response& response) {
  ASSIGN_OR_RETURN(const CoiMessages messages, CoiMessages::For(snapshot));
  ASSIGN_OR_RETURN(const CoiId coi, messages.ReadId("community_id", request.community_id()));
  const std::span<const Arc> members = messages.index().levels[coi.level].members[coi.number];
  ASSIGN_OR_RETURN(const Range page,
                   ReadPage(snapshot, request.community_id(), Size32(members), request, response));
  for (const Arc& member : members.subspan(page.begin, page.size()))
    WriteEntity(snapshot, Kind::kUsers, member.target, *response.add_members());
  return absl::OkStatus();
}

}  // namespace

absl::Status Answer(const QueryContext& context, const Request& request, Response& response) {
  const std::string& id = request.community_id();
  if (id.empty())
    return InvalidArgument("community_id is empty; give the id of a community from another call");
  response.set_index_version(context.snapshot.version());
  return id.starts_with(CoiName::kPrefix) ? ListCoi(context.snapshot, request, response)
                                          : ListPersonalized(context.snapshot, request, response);
}

}  // namespace coterie
