#include <algorithm>
#include <optional>
#include <vector>

#include "coterie/v1/similar.pb.h"
#include "server/query/answers.h"
#include "server/query/coi/seeker.h"
#include "server/query/recommend/messages.h"
#include "server/query/recommend/ranked_page.h"
#include "server/query/similar/likeness.h"
#include "server/query/similar/settings.h"

namespace coterie {
namespace {

// Fails unless the index has some way to compare entities of `kind`.
absl::Status CheckComparable(const Snapshot& snapshot, Kind kind) {
  const absl::StatusOr<const GraphTables*> graph = snapshot.graph(kind);
  if (graph.ok()) return (*graph)->can_suggest;
  return kind == Kind::kUsers && snapshot.coi_index().ok() ? absl::OkStatus() : graph.status();
}

// Of what users' interests say, it keeps only what two of them bear out.
std::vector<std::vector<Arc>> EvidenceOf(const Snapshot& snapshot, Kind kind, uint32_t subject,
                                         const Anonymity& anonymity, Workspace& workspace) {
  const auto is_personal = [&](const Arc& other) {
    return anonymity.ShareTooFewUsers(subject, other.target);
  };
  std::vector<std::vector<Arc>> evidence;
  const RelatedItems* const related =
      kind == Kind::kItems ? snapshot.related().value_or(nullptr) : nullptr;
  if (related != nullptr)
    std::erase_if(evidence.emplace_back(AlikeByUsers(*related, subject)), is_personal);
  if (const CoiIndex* cois = snapshot.coi_index().value_or(nullptr);
      cois != nullptr && kind == Kind::kUsers) {
    const InterestSet nothing;
    evidence.push_back(Seeker(*cois, cois->profiles[subject], nothing, workspace)
                           .Nearest(SimilarSettings::kPeopleAlikeInTaste));
  }
  if (const GraphTables* tables = snapshot.graph(kind).value_or(nullptr)) {
    evidence.push_back(AlikeByLinks(tables->graph, subject, workspace));
    if (related != nullptr && related->replaces_links != 0)
      std::erase_if(evidence.back(), is_personal);
  }
  return evidence;
}

std::vector<Arc> WellKnownOf(std::span<const Suggestion> ranking, const Anonymity& anonymity) {
  std::vector<Arc> items;
  for (const Suggestion& alike : ranking) {
    if (!anonymity.HasFewUsers(alike.entity))
      items.push_back({alike.entity, static_cast<float>(alike.score)});
  }
  return items;
}

// The links of a derived graph also join items with near vectors, and a walk takes two steps.
bool IsOnlyNear(const Snapshot& snapshot, Kind kind, uint32_t subject, uint32_t other) {
  const RelatedItems* const related = snapshot.RelatedInPlaceOfLinks(kind);
  if (related == nullptr ||
      std::ranges::count(related->neighbors[subject], other, &Arc::target) > 0)
    return false;
  const ItemUsers* const known = snapshot.item_users().value_or(nullptr);
  if (known == nullptr) return true;
  const std::span<const uint32_t> theirs = known->users[other];
  return std::ranges::none_of(known->users[subject], [&](uint32_t user) {
    return std::ranges::binary_search(theirs, user);
  });
}

absl::StatusOr<std::vector<Suggestion>> RankSimilar(const Presenter& presenter, Kind kind,
                                                    std::string_view id, uint32_t count,
                                                    Workspace& workspace) {
  const Snapshot& snapshot = presenter.snapshot();
  ASSIGN_OR_RETURN(const uint32_t subject, FindEntity(snapshot, kind, "id", id));
  const FallbackSource source = FallbackSourceOf(snapshot, kind, presenter.visibility(kind));
  const NewItemSource new_items = NewItemSourceOf(snapshot, kind);
  const Anonymity anonymity = AnonymityOf(snapshot, kind);
  const bool has_few_users = anonymity.HasFewUsers(subject);
  // Without links of its own, such an item has a vector that tells of those users.
  const bool has_personal_vector = has_few_users && new_items.links == nullptr;
  Traits traits{.vectors = has_personal_vector ? nullptr : source.vectors,
                .classes = snapshot.fields(kind).stored->Find(kClassField),
                .entities = source.entities};
  if (const GraphTables* tables = snapshot.graph(kind).value_or(nullptr)) {
    traits.order = &tables->graph.order;
    traits.labels = tables->labels ? &*tables->labels : nullptr;
  }
  std::vector<std::vector<Arc>> evidence =
      EvidenceOf(snapshot, kind, subject, anonymity, workspace);
  std::vector<Arc> by_content;
  if (has_few_users)
    by_content = evidence.emplace_back(AlikeByContent(new_items, subject, workspace));
  std::vector<Suggestion> ranking = RankAlike(subject, evidence, traits, source.visibility);
  const bool has_no_users =
      new_items.related != nullptr && new_items.related->user_count(subject) == 0;
  for (Suggestion& alike : ranking) {
    if (has_no_users || std::ranges::count(by_content, alike.entity, &Arc::target) > 0)
      alike.reason = Reason::kContent;
  }

  const std::vector<Arc> own = {Arc{subject}};
  const std::vector<Arc> near = has_personal_vector ? WellKnownOf(ranking, anonymity) : own;
  MergeNewItems(MatchNewItems(new_items, {own}, source.visibility, count,
                              workspace.budget().new_item_postings, workspace),
                SimilarSettings::kPlaceOfANewLikeItem, count, ranking);
  FillUp(source, near, subject, count, ranking, workspace);
  return ranking;
}

}  // namespace

absl::Status Answer(const QueryContext& context, const v1::FindSimilarRequest& request,
                    v1::FindSimilarResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  ASSIGN_OR_RETURN(const RankedPage page, RankedPage::Read(snapshot, request));
  ASSIGN_OR_RETURN(const Kind kind, ReadRankedKind(request.kind()));
  RETURN_IF_ERROR(CheckComparable(snapshot, kind));
  ASSIGN_OR_RETURN(const uint32_t subject, FindEntity(snapshot, kind, "id", request.id()));
  Presenter now(snapshot);
  RETURN_IF_ERROR(now.Read(request, {kind}));
  std::optional<Presenter> then;
  if (page.earlier() != nullptr)
    RETURN_IF_ERROR(then.emplace(*page.earlier()).Read(request, {kind}));

  context.Begin(Phase::kSearch);
  ASSIGN_OR_RETURN(
      const std::vector<Suggestion> ranking,
      RankSimilar(then ? *then : now, kind, request.id(), page.depth(), context.workspace));

  context.Begin(Phase::kWrite);
  const auto shows = [&](uint32_t entity) { return now.visibility(kind).Shows(entity); };
  for (Suggestion result : page.Cut(ranking, shows, *response.mutable_next_page_token())) {
    if (result.reason == Reason::kWalk && IsOnlyNear(snapshot, kind, subject, result.entity))
      result.reason = Reason::kNearestVector;
    AddSuggestion(now, kind, result, *response.mutable_results());
  }
  response.set_index_version(snapshot.version());
  return absl::OkStatus();
}

}  // namespace coterie
