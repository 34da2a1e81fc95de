// ListMemberships.

#include <algorithm>

#include "common/base/sequences.h"
#include "common/ranking/item_scores.h"
#include "server/query/answers.h"
#include "server/query/coi/messages.h"
#include "server/query/communities/messages.h"
#include "server/query/need/vertex_need.h"

namespace coterie {
namespace {

using MembershipsRequest = v1::ListMembershipsRequest;

constexpr size_t kUsersOfAnItem = 2000;     // A sample of so many tells a share to within 1%.
constexpr size_t kLinksThatSuggest = 2000;  // Six times as many found no more hidden ones.
constexpr size_t kSuggestedCommunities = 100;

// A user, an item, or someone who is not in the index.
struct Joiner {
  Kind kind = Kind::kUsers;
  uint32_t entity = kNone;
  std::vector<Arc> likes;  // Their items, or a sample of its users.
  size_t like_count = 0;
  std::vector<std::string_view> unknown_ids;
};

absl::StatusOr<Joiner> ReadJoiner(const Snapshot& snapshot, const MembershipsRequest& request) {
  Joiner joiner;
  if (request.has_item_id()) {
    joiner.kind = Kind::kItems;
    ASSIGN_OR_RETURN(joiner.entity,
                     FindEntity(snapshot, Kind::kItems, "item_id", request.item_id()));
    return joiner;
  }
  if (request.has_user_id()) {
    ASSIGN_OR_RETURN(joiner.entity,
                     FindEntity(snapshot, Kind::kUsers, "user_id", request.user_id()));
    if (const Interests* const interests = snapshot.interests().value_or(nullptr))
      joiner.likes.assign((*interests)[joiner.entity].begin(), (*interests)[joiner.entity].end());
  } else if (request.has_interests()) {
    RETURN_IF_ERROR(CheckVertices("interests", request.interests()));
    ASSIGN_OR_RETURN(joiner.likes, ReadVertices(snapshot, Kind::kItems, "interests",
                                                request.interests(), 0, joiner.unknown_ids));
    std::erase_if(joiner.likes, [](const Arc& like) { return like.weight == 0; });
  } else {
    return InvalidArgument("the subject is missing; give user_id, item_id or interests");
  }
  joiner.like_count = joiner.likes.size();
  return joiner;
}

// Those who have only tagged the item are among its known users, and do not count.
void SampleUsers(const Snapshot& snapshot, Joiner& item) {
  const ItemUsers* const known = snapshot.item_users().value_or(nullptr);
  const Interests* const interests = snapshot.interests().value_or(nullptr);
  if (known == nullptr || interests == nullptr) return;
  const std::span<const uint32_t> users = known->users[item.entity];
  const size_t step = 1 + (users.size() / kUsersOfAnItem);
  const bool may_be_only_tagged = snapshot.manifest().tags() > 0;
  for (size_t i = 0; i < users.size(); i += step) {
    if (!snapshot.catalog(Kind::kUsers).is_removed(users[i]) &&
        (!may_be_only_tagged || WeightIn((*interests)[users[i]], item.entity) > 0))
      item.likes.push_back({users[i]});
  }
  item.like_count = item.likes.size() * step;
}

// The stored entities of the joiner's own kind that stand for one who has no place of their own.
absl::StatusOr<std::vector<Arc>> StandInsFor(const QueryContext& context,
                                             const Presenter& presenter,
                                             const CommunityFamily& family, const Joiner& joiner) {
  const Snapshot& snapshot = context.snapshot;
  if (joiner.entity == kNone || family.kind == CommunityKind::kCoi) {
    ASSIGN_OR_RETURN(const CoiMessages cois, CoiMessages::For(presenter));
    std::vector<Arc> nearest =
        joiner.entity == kNone
            ? cois.NearestTo(joiner.likes, context.workspace)
            : cois.NearestTo(joiner.entity, context.workspace).value_or(std::vector<Arc>());
    // GetCoi has them with the nearest.
    if (family.kind == CommunityKind::kCoi && !nearest.empty()) nearest = {{nearest[0].target}};
    return nearest;
  }
  ASSIGN_OR_RETURN(const GraphTables* tables, snapshot.graph(joiner.kind));
  const OrderedGraph& graph = tables->graph;
  const Position position = graph.order.position(joiner.entity);
  const std::array self = {Arc{position}};
  std::vector<Arc> near = snapshot.PlaceAmongStored(
      joiner.kind, graph.order.is_stored(position) ? graph.links[position] : self);
  for (Arc& vertex : near) vertex.target = graph.order.vertex(vertex.target);
  return near;
}

// What ties a joiner to a family, and the entities of the members' kind that do.
struct Standing {
  std::vector<Tie> ties;
  std::vector<Arc> through;
};

absl::StatusOr<Standing> FindStanding(const QueryContext& context, const Presenter& presenter,
                                      const CommunityTables& tables, const Joiner& joiner) {
  const bool is_partition = tables.family.is_partition();
  Standing standing{OwnTies(tables, joiner.kind, joiner.entity), joiner.likes};
  if (joiner.kind != tables.family.member_kind()) {
    if (standing.ties.empty())
      standing.ties = is_partition
                          ? TiesByLikes(tables, joiner.likes, joiner.like_count, context.workspace)
                          : TiesByVote(tables, AsStarts(joiner.likes), context.workspace);
    return standing;
  }
  standing.through = {{joiner.entity}};
  const bool is_stored = joiner.entity < context.snapshot.stored()->count(joiner.kind);
  // One in the catch-all may have got links since.
  if (is_stored && (!is_partition || standing.ties.empty() ||
                    standing.ties[0].community != tables.pages->catch_all))
    return standing;
  ASSIGN_OR_RETURN(standing.through, StandInsFor(context, presenter, tables.family, joiner));
  std::vector<Tie> by_vote = TiesByVote(tables, standing.through, context.workspace);
  if (is_partition && !by_vote.empty()) by_vote.resize(1);
  if (!by_vote.empty() && by_vote[0].community != tables.pages->catch_all)
    standing.ties = std::move(by_vote);
  return standing;
}

// In a partition, a single like is enough to know of a community.
std::vector<Tie> Suggest(const QueryContext& context, const CommunityTables& tables,
                         const Standing& standing) {
  absl::flat_hash_set<uint32_t> known = {tables.pages->catch_all};
  for (const Tie& tie : standing.ties) known.insert(tie.community);
  if (tables.family.kind == CommunityKind::kItems) {
    for (const Tie& tie : TiesByVote(tables, standing.through, context.workspace))
      known.insert(tie.community);
  }
  std::vector<Tie> ties =
      TiesOfNeighbors(tables, NeighborSourceOf(context.snapshot, tables.family),
                      AsStarts(standing.through), kLinksThatSuggest, context.workspace);
  std::erase_if(ties, [&](const Tie& tie) { return known.contains(tie.community); });
  ties.resize(std::min(ties.size(), kSuggestedCommunities));
  float total = 0;
  for (const Tie& tie : ties) total += tie.strength;
  for (Tie& tie : ties) tie.strength /= total;
  return ties;
}

}  // namespace

absl::Status Answer(const QueryContext& context, const MembershipsRequest& request,
                    v1::ListMembershipsResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  CommunityPresenter presenter(snapshot);
  RETURN_IF_ERROR(presenter.Read(request));
  ASSIGN_OR_RETURN(Joiner joiner, ReadJoiner(snapshot, request));
  const bool goes_by_items =
      request.kind() == v1::COMMUNITY_KIND_UNSPECIFIED && snapshot.interests().ok();
  ASSIGN_OR_RETURN(
      const auto families,
      ReadFamilies(snapshot, request.kind(),
                   goes_by_items || joiner.entity == kNone ? Kind::kItems : joiner.kind));
  const CommunityTables& tables = *families.back();
  const bool is_of_items = tables.family.member_kind() == Kind::kItems;
  if (joiner.kind == Kind::kItems && !is_of_items) SampleUsers(snapshot, joiner);

  context.Begin(Phase::kSearch);
  ASSIGN_OR_RETURN(const Standing standing,
                   FindStanding(context, presenter.entities(), tables, joiner));
  const std::vector<Tie> ties =
      request.suggested() ? Suggest(context, tables, standing) : standing.ties;

  context.Begin(Phase::kWrite);
  WriteDistinct(joiner.unknown_ids, *response.mutable_unknown_ids());
  response.set_index_version(snapshot.version());
  const std::string list =
      fmt::format("memberships {} {} {}\n{}\n{}", tables.family.name, request.suggested(),
                  request.user_id(), request.item_id(), request.interests().SerializeAsString());
  const auto write = [&](uint32_t place) {
    v1::Membership* const out = response.add_memberships();
    presenter.Write({&tables, ties[place].community}, *out->mutable_community());
    out->set_strength(ties[place].strength);
    if (joiner.kind == Kind::kUsers && is_of_items && ties[place].because != kNone &&
        presenter.entities().visibility(Kind::kItems).Shows(ties[place].because))
      presenter.entities().Write(Kind::kItems, ties[place].because, *out->mutable_because());
    return out;
  };
  return WritePage(
      snapshot, list, Size32(ties), request, response,
      [&](uint32_t place) { return presenter.Shows({&tables, ties[place].community}); }, write);
}

}  // namespace coterie
