#include <vector>

#include "google/protobuf/util/time_util.h"

#include "coterie/v1/facets.pb.h"
#include "server/query/answers.h"
#include "server/query/facets/division.h"
#include "server/query/facets/labels.h"
#include "server/query/facets/layout.h"
#include "server/query/facets/settings.h"
#include "server/query/facets/suggestions.h"
#include "server/query/fields.h"
#include "server/query/need/basket.h"
#include "server/query/need/need_reader.h"
#include "server/query/prefetch.h"
#include "server/query/presenter.h"
#include "server/query/recency.h"
#include "server/query/recommend/messages.h"
#include "server/query/recommend/ranked_page.h"

namespace coterie {
namespace {

using FacetsRequest = v1::FindFacetsRequest;
using FacetsResponse = v1::FindFacetsResponse;

struct RequestedFacets {
  FacetOptions facets{.evens_out = true};
  uint32_t max_suggestions = 10;
};

absl::StatusOr<RequestedFacets> ReadSettings(const FacetsRequest& request) {
  RETURN_IF_ERROR(CheckNeed(request.need()));
  RequestedFacets settings;
  RETURN_IF_ERROR(
      ReadCount("max_facets", request.max_facets(), 1, 100, settings.facets.max_facets));
  RETURN_IF_ERROR(ReadOptional("resolution", request.has_resolution(), request.resolution(), 0, 100,
                               settings.facets.resolution));
  RETURN_IF_ERROR(ReadOptional("max_suggestions", request.has_max_suggestions(),
                               request.max_suggestions(), 0, 200, settings.max_suggestions));
  return settings;
}

absl::StatusOr<FacetGraph> FacetGraphOf(const Snapshot& snapshot, Kind kind,
                                        const GraphTables& tables) {
  RETURN_IF_ERROR(tables.can_suggest);
  RETURN_IF_ERROR(tables.vectors.status());
  return FacetGraph{tables.graph, *tables.vectors, snapshot.RelatedInPlaceOfLinks(kind),
                    tables.labels ? &*tables.labels : nullptr,
                    kind == Kind::kItems ? &snapshot.content() : nullptr};
}

// Whether a walk from the need's items would list what one other person likes.
bool HasOnePeer(const Snapshot& snapshot, const FacetsRequest& request, const FacetGraph& index,
                const GivenNeed& need) {
  std::vector<Arc> items;
  items.reserve(need.vertices.size());
  for (const Share& share : need.vertices)
    items.push_back({index.graph.order.vertex(share.position)});
  const uint32_t self =
      snapshot.catalog(Kind::kUsers).Find(request.need().user_id()).value_or(kNone);
  return AnonymityOf(snapshot, Kind::kItems).HaveOneOtherUser(items, self);
}

// All that were named, or of a text's matches those that are good beside the best. The others would
// each make a facet of no weight.
Need VerticesToSort(const FacetsRequest& request, const GivenNeed& given) {
  Need need = given.vertices;
  if (!request.need().has_text()) {
    need.insert(need.end(), given.weightless.begin(), given.weightless.end());
    return need;
  }
  std::erase_if(need, [&](const Share& share) {
    return share.weight < FacetSettings::kLeastMatch * given.vertices[0].weight;
  });
  double total = 0;
  for (const Share& share : need) total += share.weight;
  for (Share& share : need) share.weight /= total;
  return need;
}

// A page: facets, with a title and an id for each.
struct Shelving {
  std::vector<Facet> facets;
  std::vector<Title> titles;
  std::vector<uint32_t> ids;
  std::string token;
};

Shelving Shelve(const QueryContext& context, const FacetsRequest& request, Kind kind,
                const FacetGraph& index, const Need& need, FacetOptions options) {
  const Snapshot& snapshot = context.snapshot;
  const Catalog& catalog = snapshot.catalog(kind);
  const uint32_t owner =
      LastingKey(fmt::format("{} {} {} {} {}", snapshot.manifest().dataset(), KindName(kind),
                             options.max_facets, options.resolution, request.need().user_id()));
  for (const Share& share : need) PrefetchEntity(catalog, index.graph.order.vertex(share.position));
  const ShelfLayout::KeyOf key_of = [&](Position position) {
    return LastingKey(catalog.id(index.graph.order.vertex(position)));
  };
  const std::optional<ShelfLayout> former =
      ShelfLayout::Read(request.previous_layout(), owner, need, key_of);
  if (former)
    options.former_place = [&](Position position) { return former->PlaceOf(key_of(position)); };
  options.reviews = former && former->has_moved();
  Shelving page{DivideNeed(index, need, options, context.workspace)};
  page.titles =
      TitleFacets({index, catalog, snapshot.hidden().of_graphs[kind], snapshot.hidden().words},
                  page.facets, former ? former->titles() : std::span<const TitleKeys>());
  const ShelfLayout layout(page.facets, page.titles, former, key_of);
  page.ids = layout.ids();
  page.token = layout.ToToken(owner);
  return page;
}

// The weights and times of the need, as they are stored or were given. A text has none.
Taste AsGiven(const QueryContext& context, Kind kind, const v1::Need& request,
              const GivenNeed& need) {
  std::vector<std::string_view> unknown_ids;
  return WithBasket(context.snapshot.catalog(kind), {need.weights, need.reactions},
                    request.vertices(), kNoTime, context.workspace, unknown_ids);
}

void WriteFacet(const Presenter& presenter, Kind kind, const VertexOrder& order, const Facet& facet,
                const Taste& given, std::span<const Suggestion> suggestions, v1::Facet& out) {
  const Catalog& catalog = presenter.snapshot().catalog(kind);
  for (const Suggestion& suggestion : suggestions) PrefetchEntity(catalog, suggestion.entity);
  out.set_need_share(std::min(1.0, facet.weight));
  out.mutable_members()->Reserve(static_cast<int>(facet.members.size()));
  for (const Share& member : facet.members) {
    const Vertex vertex = order.vertex(member.position);
    v1::Entity& entity = *out.add_members();
    presenter.WriteOwn(kind, vertex, entity);
    if (!given.own.empty()) entity.set_weight(WeightIn(given.own, vertex));
    if (const Micros time = ReactionTo(given.reactions, vertex).time; time != kNoTime)
      *entity.mutable_time() = google::protobuf::util::TimeUtil::MicrosecondsToTimestamp(time);
  }
  for (const Suggestion& suggestion : suggestions)
    AddSuggestion(presenter, kind, suggestion, *out.mutable_suggestions());
}

}  // namespace

absl::Status Answer(const QueryContext& context, const FacetsRequest& request,
                    FacetsResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  ASSIGN_OR_RETURN(const RequestedFacets settings, ReadSettings(request));
  ASSIGN_OR_RETURN(const Kind kind, ReadGraph(snapshot, request.graph()));
  ASSIGN_OR_RETURN(const GraphTables* tables, snapshot.graph(kind));
  ASSIGN_OR_RETURN(FacetGraph index, FacetGraphOf(snapshot, kind, *tables));
  Presenter presenter(snapshot);
  RETURN_IF_ERROR(presenter.Read(request, {kind}));
  std::vector<std::string_view> unknown_ids;
  ASSIGN_OR_RETURN(const double recency, ReadRecency(snapshot, request));
  ASSIGN_OR_RETURN(const GivenNeed need, ReadNeed(context, kind, index.graph.order, request.need(),
                                                  recency, unknown_ids));
  if (need.vertices.empty())
    return NotFound("the user {} follows nobody in the index; give the need as vertices or as text",
                    Quoted(request.need().user_id()));

  context.Begin(Phase::kSearch);
  index.reactions = need.reactions;
  const Shelving page =
      Shelve(context, request, kind, index, VerticesToSort(request, need), settings.facets);
  const std::vector<Facet>& facets = page.facets;
  RETURN_IF_ERROR(context.stop());
  Visibility& visibility = presenter.visibility(kind);
  for (const Vertex vertex : need.beyond_limit) visibility.Exclude(vertex);
  visibility.HidePassedOver(need.reactions, snapshot.seen_since());
  const Viewer viewer{visibility, need.self, need.reactions};
  const uint32_t count = settings.max_suggestions;
  const bool has_one_peer = index.related != nullptr && HasOnePeer(snapshot, request, index, need);
  FacetSuggestions suggestions = SuggestForFacets(index, facets, page.titles, viewer,
                                                  has_one_peer ? 0 : count, context.workspace);
  SuggestNewItems(NewItemSourceOf(snapshot, kind), index.graph, facets, viewer, count, suggestions,
                  context.workspace);
  if (!has_one_peer && (presenter.is_restricted() || visibility.hides_passed_over()))
    FillUpFacets(index, facets, viewer, count, suggestions, context.workspace);

  context.Begin(Phase::kWrite);
  std::vector<std::vector<std::string_view>> labels(facets.size());
  if (tables->labels)
    labels =
        LabelFacets(*tables->labels, snapshot.hidden().of_graphs[kind], facets, context.workspace);
  const Taste given = AsGiven(context, kind, request.need(), need);
  for (size_t i = 0; i < facets.size(); ++i) {
    v1::Facet& out = *response.add_facets();
    WriteFacet(presenter, kind, index.graph.order, facets[i], given, suggestions[i], out);
    out.set_id(fmt::format("facet-{:08x}", page.ids[i]));
    out.set_title(page.titles[i].text);
    for (const std::string_view label : labels[i]) out.add_labels()->assign(label);
  }
  WriteDistinct(unknown_ids, *response.mutable_unknown_ids());
  response.set_layout(page.token);
  response.set_graph(ToProtoGraph(kind));
  response.set_index_version(snapshot.version());
  return absl::OkStatus();
}

}  // namespace coterie
