#include <optional>
#include <vector>

#include "common/ranking/item_scores.h"
#include "coterie/v1/overlap.pb.h"
#include "server/query/answers.h"
#include "server/query/fields.h"
#include "server/query/need/basket.h"
#include "server/query/need/vertex_need.h"
#include "server/query/overlap/messages.h"
#include "server/query/recency.h"
#include "server/query/recommend/messages.h"
#include "server/query/recommend/own_items.h"
#include "server/query/recommend/ranked_page.h"
#include "server/query/recommend/recommender.h"
#include "server/query/recommend/settings.h"
#include "server/query/recommend/themes.h"

namespace coterie {
namespace {

// Someone to recommend to.
struct Recipient {
  uint32_t user = kNone;         // kNone for someone who is not in the index.
  ByKind<std::vector<Arc>> own;  // The items that they have, and the users that they follow.
  std::span<const Reaction> reactions;
  std::vector<std::string_view> unknown_ids;
};

// Someone who is known only by the request's `interests`.
absl::Status ReadStranger(const Snapshot& snapshot, const v1::RecommendRequest& request,
                          double recency, Workspace& workspace, Recipient& subject) {
  if (!request.user_id().empty()) subject.unknown_ids = {request.user_id()};
  if (request.interests().entries().empty()) return absl::OkStatus();
  const auto items = ReadVertices(snapshot, Kind::kItems, "interests", request.interests(), recency,
                                  subject.unknown_ids);
  if (!request.fall_back()) RETURN_IF_ERROR(items.status());
  subject.own[Kind::kItems] = items.value_or(std::vector<Arc>());
  if (request.include_own())
    subject.reactions = WithBasket(snapshot.catalog(Kind::kItems), {}, request.interests(), kNoTime,
                                   workspace, subject.unknown_ids)
                            .reactions;
  return absl::OkStatus();
}

absl::StatusOr<Recipient> ReadRecipient(const Snapshot& snapshot,
                                        const v1::RecommendRequest& request, Workspace& workspace) {
  Recipient subject;
  ASSIGN_OR_RETURN(const double given_recency, ReadRecency(snapshot, request));
  const double recency = RecencyBeforeRoots(given_recency);
  const bool needs_interests = request.user_id().empty() && !request.fall_back();
  if (needs_interests && !request.has_interests())
    return InvalidArgument("user_id is empty; give an id, or interests for someone new");
  if (needs_interests || !request.interests().entries().empty())
    RETURN_IF_ERROR(CheckVertices("interests", request.interests()));
  if (request.user_id().empty() ||
      (request.fall_back() && !snapshot.catalog(Kind::kUsers).Find(request.user_id()))) {
    RETURN_IF_ERROR(ReadStranger(snapshot, request, recency, workspace, subject));
    return subject;
  }
  ASSIGN_OR_RETURN(subject.user, FindEntity(snapshot, Kind::kUsers, "user_id", request.user_id()));
  Taste taste{.reactions = snapshot.reactions(subject.user)};
  if (const Interests* items = snapshot.known_items().value_or(nullptr))
    taste.own = (*items)[subject.user];
  taste = WithBasket(snapshot.catalog(Kind::kItems), taste, request.interests(),
                     TimeOfANewLike(snapshot), workspace, subject.unknown_ids);
  subject.reactions = taste.reactions;
  subject.own[Kind::kItems] = ByRecency(taste.own, taste.reactions, recency);
  if (const GivenLinks* follows = snapshot.follows().value_or(nullptr)) {
    const std::span<const Arc> followed = follows->arcs[subject.user];
    subject.own[Kind::kUsers].assign(followed.begin(), followed.end());
  }
  return subject;
}

// Fails unless the index has some signal by which to rank entities of `kind`.
absl::Status CheckSignals(const Snapshot& snapshot, const v1::RecommendRequest& request,
                          Kind kind) {
  if (snapshot.overlap().ok()) return absl::OkStatus();
  const absl::StatusOr<const GraphTables*> graph = snapshot.graph(kind);
  if (graph.ok()) RETURN_IF_ERROR((*graph)->can_suggest);
  if (kind == Kind::kItems) return graph.status();
  if (request.has_interests() && request.user_id().empty())
    return At("people for someone new come from themes", snapshot.overlap().status());
  return snapshot.follows().status();
}

// One request, as of one snapshot.
class Recommendations {
 public:
  Recommendations(const Snapshot& snapshot, Kind kind, Workspace& workspace)
      : presenter_(snapshot), kind_(kind), workspace_(workspace) {}

  // Call first.
  absl::Status Read(const v1::RecommendRequest& request) {
    RETURN_IF_ERROR(presenter_.Read(request, {kind_}));
    ASSIGN_OR_RETURN(subject_, ReadRecipient(presenter_.snapshot(), request, workspace_));
    presenter_.visibility(Kind::kItems)
        .HidePassedOver(subject_.reactions, presenter_.snapshot().seen_since());
    includes_own_ = request.include_own();
    if (includes_own_ && kind_ != Kind::kItems)
      return InvalidArgument("include_own is for items; leave it out, or leave out kind");
    has_one_peer_ = AnonymityOf(presenter_.snapshot(), kind_)
                        .HaveOneOtherUser(subject_.own[kind_], subject_.user);
    fills_up_ = has_one_peer_ || request.fall_back() || presenter_.is_restricted() ||
                presenter_.visibility(kind_).hides_passed_over();
    if (request.fall_back() && kind_ == Kind::kItems)
      popularity_ = presenter_.snapshot().trending();
    if (const CommunityTables* tables = presenter_.snapshot().overlap().value_or(nullptr))
      themes_.emplace(*tables, subject_.user, subject_.own[Kind::kItems], workspace_);
    return absl::OkStatus();
  }

  std::vector<Suggestion> Rank(uint32_t count) const {
    const Snapshot& snapshot = presenter_.snapshot();
    const Visibility& visibility = presenter_.visibility(kind_);
    const uint32_t depth = includes_own_ ? DepthToMergeOwnItems(count) : count;
    std::vector<Suggestion> found =
        has_one_peer_ ? WithoutUsers(std::max(depth, RecommendSettings::kPlaceOfANewItem))
                      : ByBestSignal(std::max(depth, RecommendSettings::kPlaceOfANewItem));
    MergeNewItems(MatchNewItems(NewItemSourceOf(snapshot, kind_), taste(), visibility, depth,
                                workspace_.budget().new_item_postings, workspace_),
                  RecommendSettings::kPlaceOfANewItem, depth, found);
    if (includes_own_) {
      const auto& rates = snapshot.manifest().tuning().return_rates();
      MergeOwnItems(taste(), std::vector(rates.begin(), rates.end()), visibility, count, found);
    }
    if (fills_up_) {
      FallbackSource source = FallbackSourceOf(snapshot, kind_, visibility);
      source.popularity = popularity_;
      if (has_one_peer_) source.vectors = nullptr;
      FillUp(source, subject_.own[kind_], self(), count, found, workspace_);
    }
    return found;
  }

  bool MayOffer(uint32_t entity) const {
    return presenter_.visibility(kind_).Shows(entity) &&
           (includes_own_ ||
            !std::ranges::binary_search(subject_.own[kind_], entity, {}, &Arc::target));
  }

  void Write(std::span<const Suggestion> suggestions, v1::RecommendResponse& response) const {
    for (const Suggestion& suggestion : suggestions) {
      v1::Recommendation* const out =
          AddSuggestion(presenter_, kind_, suggestion, *response.mutable_recommendations());
      if (out == nullptr || !themes_) continue;
      if (const Arc theme = themes_->BestThemeOf(kind_, suggestion.entity,
                                                 presenter_.snapshot().hidden().least_users);
          theme.target != kNone &&
          !presenter_.snapshot().IsHidden({&themes_->tables(), theme.target}))
        WriteTheme(presenter_, themes_->tables(), theme, kDefaultTopMembers,
                   *out->mutable_community());
    }
    WriteDistinct(subject_.unknown_ids, *response.mutable_unknown_ids());
  }

 private:
  uint32_t self() const { return kind_ == Kind::kUsers ? subject_.user : kNone; }

  Taste taste() const {
    return {subject_.own[kind_],
            kind_ == Kind::kItems ? subject_.reactions : std::span<const Reaction>(),
            includes_own_};
  }

  // The first that gives any: common users, then links, then themes.
  std::vector<Suggestion> ByBestSignal(uint32_t count) const {
    const Snapshot& snapshot = presenter_.snapshot();
    const Visibility& visibility = presenter_.visibility(kind_);
    std::vector<Suggestion> found;
    if (const RelatedItems* related = snapshot.related().value_or(nullptr);
        related != nullptr && kind_ == Kind::kItems)
      found = RecommendRelated(*related, taste(), visibility, count, workspace_);
    if (const GraphTables* tables = snapshot.graph(kind_).value_or(nullptr);
        found.empty() && tables != nullptr && tables->can_suggest.ok())
      found = RecommendLinked(tables->graph, taste(), self(), visibility, count, workspace_);
    if (!found.empty() || !themes_) return found;
    std::vector<Arc> known = subject_.own[kind_];
    if (self() != kNone) known.push_back({self()});
    return themes_->Recommend(kind_, known, visibility, count);
  }

  // By the items' own links, or else by the content of the weightiest.
  std::vector<Suggestion> WithoutUsers(uint32_t count) const {
    const NewItemSource source = NewItemSourceOf(presenter_.snapshot(), kind_);
    std::vector<Suggestion> found;
    if (source.links != nullptr)
      found = RecommendLinked(*source.links, taste(), kNone, presenter_.visibility(kind_), count,
                              workspace_);
    if (!found.empty()) return found;
    const uint32_t own = std::ranges::max(subject_.own[kind_], {}, &Arc::weight).target;
    for (const Arc& alike : AlikeByContent(source, own, workspace_)) {
      if (MayOffer(alike.target))
        found.push_back({alike.target, alike.weight, own, Reason::kContent});
    }
    return found;
  }

  Presenter presenter_;
  Kind kind_;
  Workspace& workspace_;
  Recipient subject_;
  bool has_one_peer_ = false;  // Common users would then list what that one person likes.
  bool fills_up_ = false;
  bool includes_own_ = false;
  const Popularity* popularity_ = nullptr;
  std::optional<ThemeAffinities> themes_;
};

}  // namespace

absl::Status Answer(const QueryContext& context, const v1::RecommendRequest& request,
                    v1::RecommendResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  ASSIGN_OR_RETURN(const RankedPage page, RankedPage::Read(snapshot, request));
  ASSIGN_OR_RETURN(const Kind kind, ReadRankedKind(request.kind()));
  RETURN_IF_ERROR(CheckSignals(snapshot, request, kind));
  Recommendations now(snapshot, kind, context.workspace);
  RETURN_IF_ERROR(now.Read(request));
  std::optional<Recommendations> then;
  if (page.earlier() != nullptr)
    RETURN_IF_ERROR(then.emplace(*page.earlier(), kind, context.workspace).Read(request));

  context.Begin(Phase::kSearch);
  const std::vector<Suggestion> ranking = (then ? *then : now).Rank(page.depth());

  context.Begin(Phase::kWrite);
  const auto may_offer = [&](uint32_t entity) { return now.MayOffer(entity); };
  now.Write(page.Cut(ranking, may_offer, *response.mutable_next_page_token()), response);
  response.set_index_version(snapshot.version());
  return absl::OkStatus();
}

}  // namespace coterie
