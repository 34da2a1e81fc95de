#include <algorithm>
#include <utility>
#include <vector>

#include "common/base/sequences.h"
#include "coterie/v1/cocited.pb.h"
#include "server/query/answers.h"
#include "server/query/communities/messages.h"

namespace coterie {
namespace {

using CoCitedRequest = v1::ListCoCitedCommunitiesRequest;

constexpr size_t kMaxNamedMembers = 100'000;

struct Membership {
  uint32_t community = 0;
  v1::CoCitedRole role = v1::CO_CITED_ROLE_UNSPECIFIED;
};

absl::Status CheckChoices(const CoCitedRequest& request) {
  if (!v1::CoCitedKind_IsValid(request.kind())) {
    return InvalidArgument(
        "kind is {}; it must be CO_CITED_KIND_APPROXIMATE or CO_CITED_KIND_PERFECT",
        static_cast<int>(request.kind()));
  }
  if (!v1::CoCitedRole_IsValid(request.role())) {
    return InvalidArgument("role is {}; it must be CO_CITED_ROLE_CORE or CO_CITED_ROLE_FOLLOWER",
                           static_cast<int>(request.role()));
  }
  if (!v1::CoCitedOrder_IsValid(request.order())) {
    return InvalidArgument(
        "order is {}; it must be CO_CITED_ORDER_INFORMATIVE or CO_CITED_ORDER_FOLLOWERS",
        static_cast<int>(request.order()));
  }
  if (request.role() != v1::CO_CITED_ROLE_UNSPECIFIED && request.vertex_id().empty()) {
    return InvalidArgument("role is set and vertex_id is empty; give a vertex, or leave role out");
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Membership>> ReadMemberships(const Snapshot& snapshot, Kind graph,
                                                        const CommunityTables& tables,
                                                        const CoCitedRequest& request) {
  ASSIGN_OR_RETURN(const Vertex vertex,
                   FindEntity(snapshot, graph, "vertex_id", request.vertex_id()));
  std::vector<Membership> memberships;
  for (const auto& [part, role] : {std::pair{kCorePart, v1::CO_CITED_ROLE_CORE},
                                   {kFollowerPart, v1::CO_CITED_ROLE_FOLLOWER}}) {
    if (request.role() != v1::CO_CITED_ROLE_UNSPECIFIED && request.role() != role) continue;
    const std::span<const Arc> communities = tables.parts[part].memberships.RowOrEmpty(vertex);
    for (const Arc& community : communities) memberships.push_back({community.target, role});
    std::ranges::inplace_merge(memberships, memberships.end() - std::ssize(communities), {},
                               &Membership::community);
  }
  return memberships;
}

void WriteCommunity(const Presenter& presenter, const CommunityTables& tables,
                    Membership membership, uint32_t max_members, v1::CoCitedCommunity& out) {
  const uint32_t community = membership.community;
  out.set_id(tables.names[community]);
  out.set_title(TitleOf(presenter, {&tables, community}));
  out.set_role(membership.role);
  out.set_core_count(Size32(tables.parts[kCorePart].members[community]));
  out.set_follower_count(Size32(tables.parts[kFollowerPart].members[community]));
  out.set_support(tables.support[community]);
  out.set_density(tables.density[community]);
  presenter.AddTagLabels(tables.tags[community], kNone, *out.mutable_top_tags());
  const auto write = [&](size_t part, EntityList& members) {
    presenter.AddFirst(tables.family.parts[part].kind, tables.parts[part].members[community],
                       max_members, members);
  };
  write(kCorePart, *out.mutable_core());
  write(kFollowerPart, *out.mutable_followers());
}

uint32_t MinSupport(const v1::Manifest& manifest, Kind graph) {
  for (const v1::Manifest::Stage& stage : manifest.stages()) {
    if (stage.graph() == KindName(graph) && stage.stats().contains("min_support"))
      return static_cast<uint32_t>(stage.stats().at("min_support"));
  }
  return 0;
}

}  // namespace

absl::Status Answer(const QueryContext& context, const CoCitedRequest& request,
                    v1::ListCoCitedCommunitiesResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  RETURN_IF_ERROR(CheckChoices(request));
  uint32_t max_members = 10;
  RETURN_IF_ERROR(ReadCount("max_members", request.max_members(), 1, 1000, max_members));
  ASSIGN_OR_RETURN(const uint32_t page_size, ReadPageSize(request.page_size()));
  RETURN_IF_ERROR(CheckLength("max_members times page_size", size_t{max_members} * page_size,
                              kMaxNamedMembers, "members"));
  const bool perfect = request.kind() == v1::CO_CITED_KIND_PERFECT;
  ASSIGN_OR_RETURN(Kind graph, ReadGraph(snapshot, request.graph()));
  if (request.graph() == v1::GRAPH_UNSPECIFIED) graph = snapshot.default_cocited_graph();
  ASSIGN_OR_RETURN(const CommunityTables* tables, snapshot.cocited(graph, perfect));
  Presenter presenter(snapshot);
  RETURN_IF_ERROR(presenter.Read(request, {graph}));

  const absl::StatusOr<const CoCitedRanking*> ranking = snapshot.ranking(*tables);
  if (request.order() == v1::CO_CITED_ORDER_INFORMATIVE) RETURN_IF_ERROR(ranking.status());
  const bool is_ranked = ranking.ok() && request.order() != v1::CO_CITED_ORDER_FOLLOWERS;

  const bool lists_all = request.vertex_id().empty();
  std::vector<Membership> own;
  if (!lists_all) {
    ASSIGN_OR_RETURN(own, ReadMemberships(snapshot, graph, *tables, request));
  }
  const std::string list =
      fmt::format("{}{} {} {}", is_ranked ? "ranked " : "", tables->family.name,
                  static_cast<int>(request.role()), request.vertex_id());
  if (is_ranked)
    std::ranges::sort(own, {}, [&](const Membership& one) {
      return std::pair(one.role, (*ranking)->places[one.community]);
    });
  const auto at = [&](uint32_t i) {
    return lists_all ? Membership{is_ranked ? (*ranking)->order[i] : i} : own[i];
  };
  const auto write = [&](uint32_t i) {
    v1::CoCitedCommunity* const out = response.add_communities();
    WriteCommunity(presenter, *tables, at(i), max_members, *out);
    if (ranking.ok()) out->set_lift((*ranking)->lift[at(i).community]);
    return out;
  };
  const auto shows = [&](uint32_t i) { return !snapshot.IsHidden({tables, at(i).community}); };
  RETURN_IF_ERROR(WritePage(snapshot, list, lists_all ? tables->size() : Size32(own), request,
                            response, shows, write, snapshot.has_community_edits()));
  response.set_graph(ToProtoGraph(graph));
  response.set_min_support(MinSupport(snapshot.manifest(), graph));
  response.set_index_version(snapshot.version());
  return absl::OkStatus();
}

}  // namespace coterie
