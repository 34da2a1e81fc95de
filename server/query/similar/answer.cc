#include <optional>
#include <vector>

#include "coterie/v1/similar.pb.h"
#include "server/query/answers.h"
#include "server/query/coi/seeker.h"
#include "server/query/recommend/messages.h"
#include "server/query/recommend/ranked_page.h"
#include "server/query/similar/likeness.h"

namespace coterie {
namespace {

// Each is compared in full, five times over, so more would take long.
constexpr size_t kPeopleAlikeInTaste = 30;

// A new item that has the same content is about this far down.
constexpr uint32_t kPlaceOfANewLikeItem = 3;

// Fails unless the index has some way to compare entities of `kind`.
absl::Status CheckComparable(const Snapshot& snapshot, Kind kind) {
  const absl::StatusOr<const GraphTables*> graph = snapshot.graph(kind);
  if (graph.ok()) return (*graph)->can_suggest;
  return kind == Kind::kUsers && snapshot.coi_index().ok() ? absl::OkStatus() : graph.status();
}

std::vector<std::vector<Arc>> EvidenceOf(const Snapshot& snapshot, Kind kind, uint32_t subject,
                                         Workspace& workspace) {
  std::vector<std::vector<Arc>> evidence;
  if (const RelatedItems* related = snapshot.related().value_or(nullptr);
      related != nullptr && kind == Kind::kItems)
    evidence.push_back(AlikeByUsers(*related, subject));
  if (const CoiIndex* cois = snapshot.coi_index().value_or(nullptr);
      cois != nullptr && kind == Kind::kUsers) {
    const InterestSet nothing;
    evidence.push_back(
        Seeker(*cois, cois->profiles[subject], nothing, workspace).Nearest(kPeopleAlikeInTaste));
  }
  if (const GraphTables* tables = snapshot.graph(kind).value_or(nullptr))
    evidence.push_back(AlikeByLinks(tables->graph, subject, workspace));
  return evidence;
}

absl::StatusOr<std::vector<Suggestion>> RankSimilar(const Presenter& presenter, Kind kind,
                                                    std::string_view id, uint32_t count,
                                                    Workspace& workspace) {
  const Snapshot& snapshot = presenter.snapshot();
  ASSIGN_OR_RETURN(const uint32_t subject, FindEntity(snapshot, kind, "id", id));
  const FallbackSource source = FallbackSourceOf(snapshot, kind, presenter.visibility(kind));
  Traits traits{.vectors = source.vectors,
                .classes = snapshot.fields(kind).stored->Find(kClassField),
                .entities = source.entities};
  if (const GraphTables* tables = snapshot.graph(kind).value_or(nullptr)) {
    traits.order = &tables->graph.order;
    traits.labels = tables->labels ? &*tables->labels : nullptr;
  }
  std::vector<Suggestion> ranking =
      RankAlike(subject, EvidenceOf(snapshot, kind, subject, workspace), traits, source.visibility);
  const NewItemSource new_items = NewItemSourceOf(snapshot, kind);
  if (new_items.related != nullptr && new_items.related->user_count(subject) == 0) {
    for (Suggestion& alike : ranking) alike.reason = Reason::kContent;
  }
  const std::array own = {Arc{subject}};
  MergeNewItems(MatchNewItems(new_items, {own}, source.visibility, count,
                              workspace.budget().new_item_postings, workspace),
                kPlaceOfANewLikeItem, count, ranking);
  FillUp(source, own, subject, count, ranking, workspace);
  return ranking;
}

}  // namespace

absl::Status Answer(const QueryContext& context, const v1::FindSimilarRequest& request,
                    v1::FindSimilarResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  ASSIGN_OR_RETURN(const RankedPage page, RankedPage::Read(snapshot, request));
  ASSIGN_OR_RETURN(const Kind kind, ReadRankedKind(request.kind()));
  RETURN_IF_ERROR(CheckComparable(snapshot, kind));
  RETURN_IF_ERROR(FindEntity(snapshot, kind, "id", request.id()).status());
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
  for (const Suggestion& result : page.Cut(ranking, shows, *response.mutable_next_page_token()))
    AddSuggestion(now, kind, result, *response.mutable_results());
  response.set_index_version(snapshot.version());
  return absl::OkStatus();
}

}  // namespace coterie
