// ListOverlappingCommunities and Recommend.

#include <algorithm>
#include <optional>
#include <vector>

#include "common/base/sequences.h"
#include "coterie/v1/overlap.pb.h"
#include "server/query/answers.h"
#include "server/query/fields.h"
#include "server/query/overlap/recommender.h"

namespace coterie {
namespace {

using ListRequest = v1::ListOverlappingCommunitiesRequest;

constexpr uint32_t kDefaultTop = 5;
constexpr size_t kMaxItemsAsEvidence = 100;

void WriteCommunity(const Snapshot& snapshot, const CommunityTables& tables, Arc community,
                    uint32_t top, v1::OverlappingCommunity& out) {
  out.set_id(tables.names[community.target]);
  out.set_strength(community.weight);
  out.set_taggings(tables.support[community.target]);
  const auto write = [&](Kind kind, EntityList& entities) {
    const CommunityTables::Part& part = tables.parts[Number(kind)];
    WriteEntities(snapshot, kind, part.members[community.target], top, entities);
    return Size32(part.members[community.target]);
  };
  out.set_user_count(write(Kind::kUsers, *out.mutable_top_users()));
  out.set_item_count(write(Kind::kItems, *out.mutable_top_items()));
  out.set_tag_count(write(Kind::kTags, *out.mutable_top_tags()));
}

absl::StatusOr<std::vector<Arc>> SubjectsCommunities(const Snapshot& snapshot,
                                                     const CommunityTables& tables,
                                                     const ListRequest& request) {
  const auto of = [&](Kind kind,
                      const absl::StatusOr<uint32_t>& entity) -> absl::StatusOr<std::vector<Arc>> {
    RETURN_IF_ERROR(entity.status());
    const std::span<const Arc> own = tables.parts[Number(kind)].memberships[*entity];
    return std::vector(own.begin(), own.end());
  };
  if (request.has_user_id())
    return of(Kind::kUsers, FindEntity(snapshot, Kind::kUsers, "user_id", request.user_id()));
  if (request.has_item_id())
    return of(Kind::kItems, FindEntity(snapshot, Kind::kItems, "item_id", request.item_id()));
  if (request.has_tag_id())
    return of(Kind::kTags, FindEntity(snapshot, Kind::kTags, "tag_id", request.tag_id()));
  RETURN_IF_ERROR(CheckLength("tag", request.tag().size(), kMaxIdBytes, "bytes"));
  ASSIGN_OR_RETURN(const NameFinder* names, snapshot.tag_names());
  if (const std::optional<uint32_t> tag = names->Find(request.tag())) return of(Kind::kTags, *tag);
  return NoneNamed("no tag is named", std::array<std::string_view, 1>{request.tag()}, *names,
                   "Lookup finds tags by the start of a name");
}

// The user's own taggings, and as much again from where others have put the user's items.
std::vector<Evidence> ReadEvidence(const CommunityTables& tables, uint32_t user,
                                   std::span<const Arc> items) {
  std::vector<Evidence> evidence = {{tables.parts[Number(Kind::kUsers)].memberships[user], 1}};
  const size_t count = std::min(items.size(), kMaxItemsAsEvidence);
  for (size_t i = 0; i < count; ++i) {
    evidence.push_back(
        {tables.parts[Number(Kind::kItems)].memberships[items[i * items.size() / count].target],
         1.0 / static_cast<double>(count)});
  }
  return evidence;
}

}  // namespace

absl::Status Answer(const QueryContext& context, const ListRequest& request,
                    v1::ListOverlappingCommunitiesResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  uint32_t top = kDefaultTop;
  RETURN_IF_ERROR(ReadCount("max_members", request.max_members(), 1, 100, top));
  ASSIGN_OR_RETURN(const CommunityTables* tables, snapshot.overlap());
  const bool lists_all = request.subject_case() == ListRequest::SUBJECT_NOT_SET;
  std::vector<Arc> own;
  if (!lists_all) {
    ASSIGN_OR_RETURN(own, SubjectsCommunities(snapshot, *tables, request));
  }
  const std::string list = fmt::format("overlap\n{}\n{}\n{}\n{}", request.user_id(),
                                       request.item_id(), request.tag_id(), request.tag());
  ASSIGN_OR_RETURN(
      const Range page,
      ReadPage(snapshot, list, lists_all ? tables->size() : Size32(own), request, response));
  const double taggings = TotalWeight(own);
  KeepFirst(own, page.end, Heavier);
  for (uint32_t i = page.begin; i < page.end; ++i) {
    v1::OverlappingCommunity& out = *response.add_communities();
    WriteCommunity(snapshot, *tables, {lists_all ? i : own[i].target, 0}, top, out);
    if (!lists_all) out.set_strength(own[i].weight / taggings);
  }
  response.set_index_version(snapshot.version());
  return absl::OkStatus();
}

absl::Status Answer(const QueryContext& context, const v1::RecommendRequest& request,
                    v1::RecommendResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  uint32_t limit = 10;
  RETURN_IF_ERROR(ReadCount("limit", request.limit(), 1, 100, limit));
  ASSIGN_OR_RETURN(const std::optional<Kind> given, ReadKind(request.kind()));
  const Kind kind = given.value_or(Kind::kItems);
  if (kind == Kind::kTags)
    return InvalidArgument(
        "kind is ENTITY_KIND_TAG; it must be ENTITY_KIND_ITEM or ENTITY_KIND_USER");
  ASSIGN_OR_RETURN(const CommunityTables* themes, snapshot.overlap());
  ASSIGN_OR_RETURN(const uint32_t user,
                   FindEntity(snapshot, Kind::kUsers, "user_id", request.user_id()));
  const CommunityTables& tables = *themes;
  ASSIGN_OR_RETURN(const Interests* items, snapshot.known_items());
  std::vector<Arc> known((*items)[user].begin(), (*items)[user].end());
  const std::vector<Evidence> evidence = ReadEvidence(tables, user, known);
  if (kind == Kind::kUsers) {
    known = {{user}};
    if (const GivenLinks* follows = snapshot.follows().value_or(nullptr))
      known.insert(known.end(), follows->arcs[user].begin(), follows->arcs[user].end());
  }
  context.Begin(Phase::kSearch);
  const std::vector<Suggestion> suggestions = Suggest(
      Affinities(evidence, tables.size(), context.workspace), tables.parts[Number(kind)].members,
      tables.support, snapshot.catalog(kind).size(), known, limit, context.workspace);
  context.Begin(Phase::kWrite);
  for (const Suggestion& suggestion : suggestions) {
    v1::Recommendation& out = *response.add_recommendations();
    WriteEntity(snapshot, kind, suggestion.entity, *out.mutable_entity());
    out.set_score(suggestion.score);
    WriteCommunity(snapshot, tables, suggestion.reason, kDefaultTop, *out.mutable_community());
  }
  response.set_index_version(snapshot.version());
  return absl::OkStatus();
}

}  // namespace coterie
