#include "server/query/need/need_reader.h"

#include <algorithm>
#include <map>
#include <string>

#include "common/base/sequences.h"
#include "common/text/terms.h"
#include "server/query/fields.h"
#include "server/query/need/basket.h"
#include "server/query/need/language_model.h"
#include "server/query/need/settings.h"
#include "server/query/need/vertex_need.h"
#include "server/query/recency.h"
#include "server/query/visibility/visibility.h"

namespace coterie {
namespace {

constexpr size_t kMaxTextBytes = size_t{64} << 10;

// The heaviest of `vertices`, which are distinct, scaled to a sum of 1.
GivenNeed ToNeed(std::vector<Arc> vertices, const VertexOrder& order) {
  std::ranges::sort(vertices, [](const Arc& a, const Arc& b) { return Heavier(a, b); });
  GivenNeed need;
  for (; vertices.size() > kMaxVertices; vertices.pop_back())
    need.beyond_limit.push_back(vertices.back().target);
  const double total = TotalWeight(vertices);
  for (const Arc& vertex : vertices) {
    const Position position = order.position(vertex.target);
    if (const double share = vertex.weight / total; share > kLeastShare) {
      need.vertices.push_back({position, share});
    } else {
      need.weightless.push_back({position, 0});
    }
  }
  return need;
}

absl::StatusOr<GivenNeed> FromUser(const QueryContext& context, Kind graph,
                                   const VertexOrder& order, const v1::Need& given, double recency,
                                   std::vector<std::string_view>& unknown_ids) {
  const Snapshot& snapshot = context.snapshot;
  if (graph == Kind::kItems) RETURN_IF_ERROR(snapshot.interests().status());
  ASSIGN_OR_RETURN(const uint32_t user,
                   FindEntity(snapshot, Kind::kUsers, "need.user_id", given.user_id()));
  Taste taste;
  if (graph == Kind::kItems) {
    taste = {(**snapshot.interests())[user], snapshot.reactions(user)};
  } else if (const GivenLinks* links = snapshot.follows().value_or(nullptr)) {
    taste.own = links->arcs[user];
  }
  taste = WithBasket(snapshot.catalog(graph), taste, given.also(), TimeOfANewLike(snapshot),
                     context.workspace, unknown_ids);
  if (graph == Kind::kUsers) taste.reactions = {};
  if (graph == Kind::kItems && taste.own.empty())
    return NotFound(
        "the user {} has no interests in the index; give the need as vertices or as text",
        Quoted(given.user_id()));
  GivenNeed need = ToNeed(ByRecency(taste.own, taste.reactions, recency), order);
  need.weights = taste.own;
  need.reactions = taste.reactions;
  if (graph == Kind::kUsers) need.self = order.position(user);
  return need;
}

absl::StatusOr<std::vector<Arc>> FromText(const QueryContext& context, Kind graph,
                                          const std::string& text) {
  ASSIGN_OR_RETURN(const TextIndex* index, context.snapshot.text(graph));
  std::map<std::string, uint32_t> repeats;
  const TermRule rule = index->has_parts_of_words ? TermRule::kWithParts : TermRule::kWholeWords;
  for (std::string& term : Terms(text, rule)) ++repeats[std::move(term)];
  std::vector<QueryTerm> terms;
  for (const auto& [term, count] : repeats) {
    if (const std::optional<uint32_t> number = index->terms.Find(term))
      terms.push_back({*number, count});
  }
  ASSIGN_OR_RETURN(std::vector<Arc> top,
                   LikeliestVertices(*index, std::move(terms), TextNeedSettings::kTextVertices,
                                     context.workspace, context.stop));
  const Visibility existing(context.snapshot.catalog(graph));
  std::erase_if(top, [&](const Arc& vertex) { return !existing.Shows(vertex.target); });
  if (!top.empty()) return top;
  return NotFound("no word of need.text {} describes any of the index's {}; try other words",
                  Quoted(text), KindName(graph));
}

}  // namespace

absl::Status CheckNeed(const v1::Need& need) {
  if (need.has_also() && !need.has_user_id())
    return InvalidArgument(
        "need.also adds to a user; give need.user_id, or list all in need.vertices");
  if (!need.also().entries().empty()) RETURN_IF_ERROR(CheckVertices("need.also", need.also()));
  switch (need.form_case()) {
    case v1::Need::kVertices:
      return CheckVertices("need.vertices", need.vertices());
    case v1::Need::kUserId:
      return need.user_id().empty() ? InvalidArgument("need.user_id is empty; give an id")
                                    : absl::OkStatus();
    case v1::Need::kText:
      if (Trim(need.text()).empty()) return InvalidArgument("need.text is empty; give some words");
      return CheckLength("need.text", need.text().size(), kMaxTextBytes, "bytes");
    default:
      return InvalidArgument("need is missing; give need.vertices, need.user_id or need.text");
  }
}

absl::StatusOr<GivenNeed> ReadNeed(const QueryContext& context, Kind graph,
                                   const VertexOrder& order, const v1::Need& need, double recency,
                                   std::vector<std::string_view>& unknown_ids) {
  if (need.has_user_id()) return FromUser(context, graph, order, need, recency, unknown_ids);
  ASSIGN_OR_RETURN(std::vector<Arc> vertices,
                   need.has_text() ? FromText(context, graph, need.text())
                                   : ReadVertices(context.snapshot, graph, "need.vertices",
                                                  need.vertices(), recency, unknown_ids));
  return ToNeed(std::move(vertices), order);
}

absl::StatusOr<GivenNeed> ReadNeedInTree(const QueryContext& context, Kind graph,
                                         const VertexOrder& order, const v1::Need& need,
                                         double recency,
                                         std::vector<std::string_view>& unknown_ids) {
  ASSIGN_OR_RETURN(GivenNeed given, ReadNeed(context, graph, order, need, recency, unknown_ids));
  const Position self =
      given.self == kNone ? kNone : PlaceInTree(context.snapshot, graph, given.self);
  if (!std::ranges::all_of(given.vertices,
                           [&](const Share& share) { return order.is_stored(share.position); })) {
    std::vector<Arc> shares;
    for (const Share& share : given.vertices)
      shares.push_back({share.position, static_cast<float>(share.weight)});
    std::vector<Edge> placed;
    for (const Arc& share : context.snapshot.PlaceAmongStored(graph, shares))
      placed.push_back({0, order.vertex(share.target), share.weight});
    given.vertices = ToNeed(MakeGraph(1, placed).arcs, order).vertices;
  }
  given.self = self;
  if (!given.vertices.empty() || self != kNone) return given;
  return NotFound(
      "all of the need is newer than the index's tree, and is linked to nothing in it; add a link "
      "or an interest, or wait for `coterie-index update`");
}

Position PlaceInTree(const Snapshot& snapshot, Kind graph, Position position) {
  const std::vector<Arc> nearest = snapshot.PlaceAmongStored(graph, std::array{Arc{position}});
  return nearest.empty() ? kNone : nearest.front().target;
}

}  // namespace coterie
