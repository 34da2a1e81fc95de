#include <optional>
#include <vector>

#include "coterie/v1/overlap.pb.h"
#include "server/query/answers.h"
#include "server/query/fields.h"
#include "server/query/overlap/messages.h"
#include "server/query/recommend/recommender.h"
#include "server/query/recommend/themes.h"
#include "server/query/vertex_need.h"

namespace coterie {
namespace {

// Someone to recommend to.
struct Recipient {
  uint32_t user = kNone;         // kNone for someone who is not in the index.
  ByKind<std::vector<Arc>> own;  // The items that they have, and the users that they follow.
};

absl::StatusOr<Kind> ReadWantedKind(const v1::RecommendRequest& request) {
  ASSIGN_OR_RETURN(const std::optional<Kind> given, ReadKind(request.kind()));
  if (given == Kind::kTags)
    return InvalidArgument(
        "kind is ENTITY_KIND_TAG; it must be ENTITY_KIND_ITEM or ENTITY_KIND_USER");
  return given.value_or(Kind::kItems);
}

absl::StatusOr<Recipient> ReadRecipient(const Snapshot& snapshot,
                                        const v1::RecommendRequest& request,
                                        std::vector<std::string_view>& unknown_ids) {
  Recipient subject;
  if (request.has_interests()) {
    if (!request.user_id().empty())
      return InvalidArgument("user_id and interests are both set; give one of them");
    RETURN_IF_ERROR(CheckVertices("interests", request.interests()));
    ASSIGN_OR_RETURN(subject.own[Kind::kItems], ReadAllVertices(snapshot, Kind::kItems, "interests",
                                                                request.interests(), unknown_ids));
    return subject;
  }
  if (request.user_id().empty())
    return InvalidArgument("user_id is empty; give an id, or interests for someone new");
  ASSIGN_OR_RETURN(subject.user, FindEntity(snapshot, Kind::kUsers, "user_id", request.user_id()));
  const auto copy = [&](const Rows<Arc>& rows) {
    const std::span<const Arc> own = rows[subject.user];
    return std::vector(own.begin(), own.end());
  };
  if (const Interests* items = snapshot.known_items().value_or(nullptr))
    subject.own[Kind::kItems] = copy(*items);
  if (const GivenLinks* follows = snapshot.follows().value_or(nullptr))
    subject.own[Kind::kUsers] = copy(follows->arcs);
  return subject;
}

// Fails unless the index has some signal by which to rank entities of `kind`.
absl::Status CheckSignals(const Snapshot& snapshot, const v1::RecommendRequest& request,
                          Kind kind) {
  if (snapshot.overlap().ok()) return absl::OkStatus();
  const absl::StatusOr<const GraphTables*> graph = snapshot.graph(kind);
  if (graph.ok()) RETURN_IF_ERROR((*graph)->can_suggest);
  if (kind == Kind::kItems) return graph.status();
  if (request.has_interests())
    return At("people for someone new come from themes", snapshot.overlap().status());
  return snapshot.follows().status();
}

// By the best signal that gives any: common users, then links, then themes.
std::vector<Suggestion> Rank(const QueryContext& context, const Recipient& subject, Kind kind,
                             const std::optional<ThemeAffinities>& themes,
                             const Visibility& visibility, uint32_t limit) {
  const Snapshot& snapshot = context.snapshot;
  const std::span<const Arc> own = subject.own[kind];
  const uint32_t self = kind == Kind::kUsers ? subject.user : kNone;
  std::vector<Suggestion> found;
  if (const RelatedItems* related = snapshot.related().value_or(nullptr);
      related != nullptr && kind == Kind::kItems)
    found = RecommendRelated(*related, own, visibility, limit, context.workspace);
  if (const GraphTables* tables = snapshot.graph(kind).value_or(nullptr);
      found.empty() && tables != nullptr && tables->can_suggest.ok())
    found = RecommendLinked(tables->graph, own, self, visibility, limit, context.workspace);
  if (!found.empty() || !themes) return found;
  std::vector<Arc> known(own.begin(), own.end());
  if (self != kNone) known.push_back({self});
  return themes->Recommend(kind, known, visibility, limit);
}

}  // namespace

absl::Status Answer(const QueryContext& context, const v1::RecommendRequest& request,
                    v1::RecommendResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  uint32_t limit = 10;
  RETURN_IF_ERROR(ReadCount("limit", request.limit(), 1, 100, limit));
  ASSIGN_OR_RETURN(const Kind kind, ReadWantedKind(request));
  RETURN_IF_ERROR(CheckSignals(snapshot, request, kind));
  Presenter presenter(snapshot);
  std::vector<std::string_view> unknown_ids;
  ASSIGN_OR_RETURN(const Recipient subject, ReadRecipient(snapshot, request, unknown_ids));

  context.Begin(Phase::kSearch);
  const CommunityTables* tables = snapshot.overlap().value_or(nullptr);
  std::optional<ThemeAffinities> themes;
  if (tables != nullptr)
    themes.emplace(*tables, subject.user, subject.own[Kind::kItems], context.workspace);
  const std::vector<Suggestion> suggestions =
      Rank(context, subject, kind, themes, presenter.visibility(kind), limit);

  context.Begin(Phase::kWrite);
  for (const Suggestion& suggestion : suggestions) {
    v1::Recommendation& out = *response.add_recommendations();
    presenter.Write(kind, suggestion.entity, *out.mutable_entity());
    out.set_score(suggestion.score);
    if (suggestion.because != kNone)
      presenter.WriteOwn(kind, suggestion.because, *out.mutable_because());
    const Arc theme = themes ? themes->BestThemeOf(kind, suggestion.entity) : Arc{kNone};
    if (theme.target != kNone)
      WriteTheme(presenter, *tables, theme, kDefaultTopMembers, *out.mutable_community());
  }
  WriteDistinct(unknown_ids, *response.mutable_unknown_ids());
  response.set_index_version(snapshot.version());
  return absl::OkStatus();
}

}  // namespace coterie
