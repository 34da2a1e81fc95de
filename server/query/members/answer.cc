#include <algorithm>

#include "common/base/sequences.h"
#include "coterie/v1/members.pb.h"
#include "server/query/answers.h"
#include "server/query/coi/messages.h"
#include "server/query/fields.h"
#include "server/query/members/ranking.h"
#include "server/query/personalized/community_id.h"
#include "server/query/personalized/need_reader.h"
#include "server/query/personalized/summaries.h"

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

void WritePage(const Presenter& presenter, Kind kind, std::span<const Arc> arcs, Range page,
               EntityList& out) {
  presenter.AddFirst(
      kind, Prefix(arcs, page.end).subspan(std::min<size_t>(page.begin, arcs.size())), kNone, out);
}

std::vector<Position> InTreeOrder(std::span<const Range> ranges, Range page) {
  std::vector<Position> positions;
  uint32_t before = 0;  // The members in earlier ranges.
  for (const Range range : ranges) {
    for (uint32_t i = std::max(page.begin, before); i < std::min(page.end, before + range.size());
         ++i)
      positions.push_back(range.begin + i - before);
    before += range.size();
  }
  return positions;
}

// The first `count` members in the order that the request names.
absl::StatusOr<std::vector<Position>> Ranked(const QueryContext& context,
                                             const MembersRequest& request, const TreeIndex& index,
                                             const CommunityRanges& community, uint32_t count) {
  if (request.order() == v1::MEMBER_ORDER_POPULAR)
    return MostPopularMembers(index, community.ranges, count, context.stop);
  std::vector<std::string_view> unknown_ids;
  ASSIGN_OR_RETURN(const GivenNeed need, ReadNeedInTree(context, community.graph, index.tree.order,
                                                        request.need(), unknown_ids));
  return NearestMembers(index, community.ranges, NeedVector(index.vectors, need.Focus())[0], count,
                        context.stop);
}

absl::Status ListPersonalized(const QueryContext& context, const MembersRequest& request,
                              MembersResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  ASSIGN_OR_RETURN(const CommunityRanges community,
                   DecodeCommunityId(snapshot, request.community_id()));
  ASSIGN_OR_RETURN(const TreeIndex* index, snapshot.tree_index(community.graph));
  uint32_t total = 0;
  for (const Range range : community.ranges) total += range.size();
  const bool is_ranked = request.order() != v1::MEMBER_ORDER_UNSPECIFIED;
  std::string list = request.community_id();
  if (is_ranked)
    list += fmt::format(" {} {}", static_cast<int>(request.order()),
                        request.need().SerializeAsString());
  ASSIGN_OR_RETURN(const Range page, ReadPage(snapshot, list, total, request, response));

  ASSIGN_OR_RETURN(const std::vector<Position> positions,
                   is_ranked ? Ranked(context, request, *index, community, page.end)
                             : InTreeOrder(community.ranges, page));
  std::vector<Arc> members;
  for (const Position position : std::span(positions).last(page.size()))
    members.push_back({index->tree.vertex(position)});
  Presenter(snapshot).AddFirst(community.graph, members, kNone, *response.mutable_members());
  return absl::OkStatus();
}

absl::Status ListCoi(const Snapshot& snapshot, const MembersRequest& request,
                     MembersResponse& response) {
  const Presenter presenter(snapshot);
  ASSIGN_OR_RETURN(const CoiMessages messages, CoiMessages::For(presenter));
  ASSIGN_OR_RETURN(const CoiId coi, messages.ReadId("community_id", request.community_id()));
  const std::span<const Arc> members =
      messages.index().levels[coi.level].members.RowOrEmpty(coi.number);
  ASSIGN_OR_RETURN(const Range page,
                   ReadPage(snapshot, request.community_id(), Size32(members), request, response));
  WritePage(Presenter(snapshot), Kind::kUsers, members, page, *response.mutable_members());
  return absl::OkStatus();
}

// The parts of the family that the request's filters leave.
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
  uint32_t total = 0;
  for (const uint32_t part : parts) total += Size32(tables->parts[part].members[*community]);
  const std::string list = fmt::format("{} {} {}", id, parts.front(), parts.size());
  ASSIGN_OR_RETURN(Range page, ReadPage(snapshot, list, total, request, response));
  for (const uint32_t part : parts) {
    const std::span<const Arc> members = tables->parts[part].members[*community];
    const uint32_t size = Size32(members);
    WritePage(Presenter(snapshot), tables->family.parts[part].kind, members, page,
              *response.mutable_members());
    page = {page.begin - std::min(page.begin, size), page.end - std::min(page.end, size)};
  }
  return absl::OkStatus();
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
