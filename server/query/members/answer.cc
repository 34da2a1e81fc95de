#include <algorithm>

#include "fmt/format.h"

#include "common/base/sequences.h"
#include "coterie/v1/members.pb.h"
#include "server/query/answers.h"
#include "server/query/communities/messages.h"
#include "server/query/fields.h"
#include "server/query/members/lists.h"
#include "server/query/members/ranking.h"
#include "server/query/need/need_reader.h"
#include "server/query/personalized/community_id.h"
#include "server/query/personalized/summaries.h"
#include "server/query/recency.h"

namespace coterie {
namespace {

using MembersRequest = v1::ListMembersRequest;
using MembersResponse = v1::ListMembersResponse;

absl::Status CheckOrder(const MembersRequest& request) {
  if (!v1::MemberOrder_IsValid(request.order())) {
    return InvalidArgument(
        "order is {}; it must be MEMBER_ORDER_NEAREST, MEMBER_ORDER_POPULAR or "
        "MEMBER_ORDER_TRENDING",
        static_cast<int>(request.order()));
  }
  if (request.order() == v1::MEMBER_ORDER_NEAREST) return CheckNeed(request.need());
  return request.has_need()
             ? InvalidArgument(
                   "need is only for MEMBER_ORDER_NEAREST; set order, or leave need out")
             : absl::OkStatus();
}

// The members of `ranges` that are at or before `position`.
uint32_t CountUpTo(std::span<const Range> ranges, Position position) {
  uint32_t count = 0;
  for (const Range range : ranges)
    count += position < range.begin ? 0 : std::min(range.size(), position - range.begin + 1);
  return count;
}

// The inverse. kNone for 0.
Position NthMember(std::span<const Range> ranges, uint32_t count) {
  for (const Range range : ranges) {
    if (count > 0 && count <= range.size()) return range.begin + count - 1;
    count -= std::min(count, range.size());
  }
  return kNone;
}

// `visibility` is the query's.
absl::StatusOr<std::vector<Position>> InOrder(const QueryContext& context,
                                              const MembersRequest& request, Kind graph,
                                              const TreeIndex& index, const MemberQuery& query,
                                              Visibility& visibility) {
  const VertexOrder& order = index.tree.order;
  ASSIGN_OR_RETURN(const double recency, ReadRecency(context.snapshot, request));
  if (request.order() == v1::MEMBER_ORDER_UNSPECIFIED) return MembersInTreeOrder(order, query);
  if (request.order() == v1::MEMBER_ORDER_POPULAR) return MostPopularMembers(index.graph, query);
  std::vector<std::string_view> unknown_ids;
  ASSIGN_OR_RETURN(const GivenNeed need,
                   ReadNeedInTree(context, graph, order, request.need(), recency, unknown_ids));
  visibility.HidePassedOver(need.reactions, context.snapshot.seen_since());
  return NearestMembers(order, index.vectors, NeedVector(index.vectors, need.Focus())[0], query,
                        context.stop);
}

// A token names the last member shown, so it holds whoever is hidden meanwhile.
absl::Status ListPersonalized(const QueryContext& context, const MembersRequest& request,
                              MembersResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  ASSIGN_OR_RETURN(const CommunityRanges community,
                   DecodeCommunityId(snapshot, "community_id", request.community_id()));
  ASSIGN_OR_RETURN(const TreeIndex* index, snapshot.tree_index(community.graph));
  if (request.order() == v1::MEMBER_ORDER_TRENDING) {
    std::vector<Arc> members;
    for (const Range range : community.ranges) {
      for (const Vertex vertex : index->tree.leaves().subspan(range.begin, range.size()))
        members.push_back({vertex});
    }
    return ListMembersOf(context, request.community_id(), {{community.graph, members}}, request,
                         response);
  }
  Presenter presenter(snapshot);
  RETURN_IF_ERROR(presenter.Read(request, {community.graph}));
  ASSIGN_OR_RETURN(const uint32_t size, ReadPageSize(request.page_size()));
  const std::string list = ListOf(request.community_id(), request);
  ASSIGN_OR_RETURN(const PagePlace place,
                   DecodePageToken(snapshot.stamp(), list, request.page_token()));
  const uint32_t total = CountUpTo(community.ranges, index->graph.size());
  if (place.offset > total) return BadToken("page_token", request.page_token());

  const MemberQuery query{community.ranges, presenter.visibility(community.graph), size + 1,
                          NthMember(community.ranges, place.offset)};
  ASSIGN_OR_RETURN(const std::vector<Position> members,
                   InOrder(context, request, community.graph, *index, query,
                           presenter.visibility(community.graph)));
  PageBytes bytes;
  size_t count = 0;
  for (; count < std::min<size_t>(size, members.size()) && !bytes.is_full(); ++count)
    bytes.Add(presenter.Add(community.graph, index->tree.vertex(members[count]),
                            *response.mutable_members()));
  if (count < members.size())
    response.set_next_page_token(
        EncodePageToken(snapshot.stamp(), list, {CountUpTo(community.ranges, members[count - 1])}));
  response.set_total_size(presenter.is_restricted() ? CountMembers(index->tree.order, query)
                                                    : total);
  return absl::OkStatus();
}

// The members that the request's `kind`, `role` and `order` leave.
absl::StatusOr<std::vector<MemberList>> ChosenLists(StoredCommunity community,
                                                    const MembersRequest& request) {
  const CommunityTables& tables = *community.tables;
  const CommunityFamily& family = tables.family;
  ASSIGN_OR_RETURN(std::optional<Kind> kind, ReadKind(request.kind()));
  if (!v1::CoCitedRole_IsValid(request.role())) {
    return InvalidArgument("role is {}; it must be CO_CITED_ROLE_CORE or CO_CITED_ROLE_FOLLOWER",
                           static_cast<int>(request.role()));
  }
  const bool is_trending = request.order() == v1::MEMBER_ORDER_TRENDING;
  if (is_trending && kind.value_or(Kind::kItems) != Kind::kItems)
    return InvalidArgument("MEMBER_ORDER_TRENDING lists items; leave kind out");
  if (is_trending || (!kind && request.order() != v1::MEMBER_ORDER_UNSPECIFIED))
    kind = family.member_kind();
  std::vector<MemberList> lists;
  for (size_t part = 0; part < family.parts.size(); ++part) {
    const v1::CoCitedRole role =
        part == kCorePart ? v1::CO_CITED_ROLE_CORE : v1::CO_CITED_ROLE_FOLLOWER;
    if (kind.value_or(family.parts[part].kind) == family.parts[part].kind &&
        (request.role() == v1::CO_CITED_ROLE_UNSPECIFIED || request.role() == role))
      lists.push_back({family.parts[part].kind, tables.parts[part].members[community.number]});
  }
  if (!lists.empty()) return lists;
  if (kind == Kind::kTags)
    return InvalidArgument("only a theme has tags as members; give another kind");
  RETURN_IF_ERROR(RequirePages(tables));
  return std::vector{MemberList{*kind, tables.MembersOf(community.number, *kind)}};
}

}  // namespace

absl::Status Answer(const QueryContext& context, const MembersRequest& request,
                    MembersResponse& response) {
  const std::string& id = request.community_id();
  if (id.empty())
    return InvalidArgument("community_id is empty; give the id of a community from another call");
  if (request.role() != v1::CO_CITED_ROLE_UNSPECIFIED && !id.starts_with("cocited-") &&
      !id.starts_with("perfect-"))
    return InvalidArgument("role is only for co-cited communities; leave it out");
  RETURN_IF_ERROR(CheckOrder(request));
  response.set_index_version(context.snapshot.version());
  if (!IsStoredId(context.snapshot, id)) {
    if (request.kind() != v1::ENTITY_KIND_UNSPECIFIED)
      return InvalidArgument("kind is only for stored communities; leave it out");
    return ListPersonalized(context, request, response);
  }
  ASSIGN_OR_RETURN(const StoredCommunity community,
                   FindCommunityOfAList(context.snapshot, "community_id", id));
  ASSIGN_OR_RETURN(std::vector<MemberList> lists, ChosenLists(community, request));
  return ListMembersOf(context,
                       fmt::format("{} {} {}", id, Number(request.kind()), Number(request.role())),
                       std::move(lists), request, response);
}

}  // namespace coterie
