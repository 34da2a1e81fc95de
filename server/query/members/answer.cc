#include <algorithm>

#include "fmt/format.h"

#include "common/base/sequences.h"
#include "coterie/v1/members.pb.h"
#include "server/query/answers.h"
#include "server/query/coi/messages.h"
#include "server/query/fields.h"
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
    return InvalidArgument("order is {}; it must be MEMBER_ORDER_NEAREST or MEMBER_ORDER_POPULAR",
                           static_cast<int>(request.order()));
  }
  if (request.order() == v1::MEMBER_ORDER_NEAREST) return CheckNeed(request.need());
  return request.has_need()
             ? InvalidArgument(
                   "need is only for MEMBER_ORDER_NEAREST; set order, or leave need out")
             : absl::OkStatus();
}

// Tells one list from another in a page token. `name` does that for those without a filter.
std::string ListOf(const std::string& name, const MembersRequest& request) {
  if (request.order() == v1::MEMBER_ORDER_UNSPECIFIED) return name + request.filter();
  return fmt::format("{} by {} {} {}{}", name, static_cast<int>(request.order()),
                     request.need().SerializeAsString(), request.filter(),
                     request.has_recency() ? fmt::to_string(request.recency()) : "");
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
  visibility.HidePassedOver(need.reactions);
  return NearestMembers(order, index.vectors, NeedVector(index.vectors, need.Focus())[0], query,
                        context.stop);
}

// A token names the last member shown, so it holds whoever is hidden meanwhile.
absl::Status ListPersonalized(const QueryContext& context, const MembersRequest& request,
                              MembersResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  ASSIGN_OR_RETURN(const CommunityRanges community,
                   DecodeCommunityId(snapshot, request.community_id()));
  ASSIGN_OR_RETURN(const TreeIndex* index, snapshot.tree_index(community.graph));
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

struct StoredList {
  Kind kind{};
  std::span<const Arc> members;
};

// Lists them one after another. A token has a place among all that are stored.
absl::Status ListInTurn(const Snapshot& snapshot, const std::string& name,
                        std::span<const StoredList> lists, const MembersRequest& request,
                        MembersResponse& response) {
  std::vector<Kind> kinds;
  uint32_t total = 0;
  for (const StoredList& list : lists) {
    kinds.push_back(list.kind);
    total += Size32(list.members);
  }
  SortUnique(kinds);
  Presenter presenter(snapshot);
  RETURN_IF_ERROR(presenter.Read(request, kinds));
  ASSIGN_OR_RETURN(const uint32_t size, ReadPageSize(request.page_size()));
  ASSIGN_OR_RETURN(const PagePlace first,
                   DecodePageToken(snapshot.stamp(), ListOf(name, request), request.page_token()));
  if (first.offset > 0 && first.offset >= total)
    return BadToken("page_token", request.page_token());

  PageBytes bytes;
  uint32_t before = 0;  // The members of earlier lists.
  for (const auto& [kind, members] : lists) {
    const Visibility& visibility = presenter.visibility(kind);
    for (uint32_t i = std::max(first.offset, before) - before;
         i < members.size() && response.next_page_token().empty(); ++i) {
      if (Size32(response.members()) < size && !bytes.is_full()) {
        bytes.Add(presenter.Add(kind, members[i].target, *response.mutable_members()));
      } else if (visibility.Shows(members[i].target)) {
        response.set_next_page_token(
            EncodePageToken(snapshot.stamp(), ListOf(name, request), {before + i}));
      }
    }
    before += Size32(members);
    if (!presenter.is_restricted()) continue;
    for (const Arc& member : members) total -= visibility.Shows(member.target) ? 0 : 1;
  }
  response.set_total_size(total);
  return absl::OkStatus();
}

absl::Status ListCoi(const Snapshot& snapshot, const MembersRequest& request,
                     MembersResponse& response) {
  const Presenter presenter(snapshot);
  ASSIGN_OR_RETURN(const CoiMessages messages, CoiMessages::For(presenter));
  ASSIGN_OR_RETURN(const CoiId coi, messages.ReadId("community_id", request.community_id()));
  const StoredList users{Kind::kUsers, messages.index().levels[coi.level].members[coi.number]};
  return ListInTurn(snapshot, request.community_id(), {&users, 1}, request, response);
}

// The parts of the family that the request's `kind` or `role` leaves.
absl::StatusOr<std::vector<uint32_t>> ChosenParts(const CommunityFamily& family,
                                                  const MembersRequest& request) {
  ASSIGN_OR_RETURN(const std::optional<Kind> kind, ReadKind(request.kind()));
  if (kind) return std::vector{Number(*kind)};
  if (request.role() == v1::CO_CITED_ROLE_UNSPECIFIED) return Iota(family.parts.size());
  if (!v1::CoCitedRole_IsValid(request.role())) {
    return InvalidArgument("role is {}; it must be CO_CITED_ROLE_CORE or CO_CITED_ROLE_FOLLOWER",
                           static_cast<int>(request.role()));
  }
  return std::vector{
      static_cast<uint32_t>(request.role() == v1::CO_CITED_ROLE_CORE ? kCorePart : kFollowerPart)};
}

absl::Status ListStored(const Snapshot& snapshot, const MembersRequest& request,
                        MembersResponse& response) {
  const std::string& id = request.community_id();
  const std::optional<CommunityName> name = CommunityName::Parse(id);
  if (!name) return BadToken("community_id", id);
  const CommunityTables* tables = snapshot.family(name->family).value_or(nullptr);
  const std::optional<uint32_t> community =
      tables != nullptr ? tables->names.Find(*name) : std::nullopt;
  if (!community) return NoSuchCommunity(snapshot, "community_id", id);
  ASSIGN_OR_RETURN(const std::vector<uint32_t> parts, ChosenParts(tables->family, request));
  std::vector<StoredList> lists;
  lists.reserve(parts.size());
  for (const uint32_t part : parts)
    lists.push_back({tables->family.parts[part].kind, tables->parts[part].members[*community]});
  return ListInTurn(snapshot, fmt::format("{} {} {}", id, parts.front(), parts.size()), lists,
                    request, response);
}

}  // namespace

absl::Status Answer(const QueryContext& context, const MembersRequest& request,
                    MembersResponse& response) {
  const std::string& id = request.community_id();
  if (id.empty())
    return InvalidArgument("community_id is empty; give the id of a community from another call");
  const bool is_overlap = id.starts_with("overlap-");
  const bool is_cocited = id.starts_with("cocited-") || id.starts_with("perfect-");
  if (request.kind() != v1::ENTITY_KIND_UNSPECIFIED && !is_overlap)
    return InvalidArgument("kind is only for overlapping communities; leave it out");
  if (request.role() != v1::CO_CITED_ROLE_UNSPECIFIED && !is_cocited)
    return InvalidArgument("role is only for co-cited communities; leave it out");
  const bool is_coi = id.starts_with("coi-");
  RETURN_IF_ERROR(CheckOrder(request));
  if (request.order() != v1::MEMBER_ORDER_UNSPECIFIED && (is_overlap || is_cocited || is_coi))
    return InvalidArgument("order is only for personalized communities; leave it out");
  response.set_index_version(context.snapshot.version());
  if (is_overlap || is_cocited) return ListStored(context.snapshot, request, response);
  return is_coi ? ListCoi(context.snapshot, request, response)
                : ListPersonalized(context, request, response);
}

}  // namespace coterie
