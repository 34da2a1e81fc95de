#include "server/query/personalized/need_reader.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <string>

#include "common/sequences.h"
#include "common/terms.h"
#include "server/query/fields.h"
#include "server/query/personalized/language_model.h"

namespace coterie {
namespace {

constexpr size_t kMaxTextBytes = size_t{64} << 10;
constexpr uint32_t kTextVertices = 100;

double WeightOf(const v1::WeightedVertex& entry) { return entry.has_weight() ? entry.weight() : 1; }

absl::Status CheckVertices(const v1::VertexNeed& vertices) {
  const auto& entries = vertices.entries();
  if (entries.empty())
    return InvalidArgument("need.vertices.entries is empty; give 1 to {} vertices", kMaxVertices);
  RETURN_IF_ERROR(CheckLength("need.vertices.entries", entries.size(), kMaxVertices, "vertices"));
  for (int i = 0; i < entries.size(); ++i) {
    if (entries[i].id().empty())
      return InvalidArgument("need.vertices.entries[{}].id is empty; give an id", i);
    if (!std::isfinite(entries[i].weight()) || entries[i].weight() < 0) {
      return InvalidArgument(
          "need.vertices.entries[{}].weight is {}; it must be finite, and 0 or more", i,
          entries[i].weight());
    }
  }
  if (std::ranges::none_of(entries, [](const auto& entry) { return WeightOf(entry) > 0; })) {
    return InvalidArgument("every weight in need.vertices.entries is 0; at least one must be more");
  }
  return absl::OkStatus();
}

// Adds up repeats, keeps the heaviest, and scales them to a sum of 1. A weight must be positive.
Need Normalized(std::vector<Share> shares) {
  const double largest = std::ranges::max(shares, {}, &Share::weight).weight;
  std::ranges::stable_sort(shares, {}, &Share::position);
  Need need;
  for (const Share& share : shares) {
    const double weight = share.weight / largest;  // So that the sums cannot overflow.
    if (weight < 1e-20) continue;
    if (need.empty() || need.back().position != share.position) need.push_back({share.position});
    need.back().weight += weight;
  }
  KeepFirst(need, kMaxVertices, [](const Share& a, const Share& b) {
    return a.weight != b.weight ? a.weight > b.weight : a.position < b.position;
  });
  double total = 0;
  for (const Share& share : need) total += share.weight;
  for (Share& share : need) share.weight /= total;
  return need;
}

absl::StatusOr<Need> FromVertices(const Snapshot& snapshot, Kind graph, const CommunityTree& tree,
                                  const v1::VertexNeed& vertices,
                                  std::vector<std::string_view>& unknown_ids) {
  std::vector<Share> shares;
  for (const v1::WeightedVertex& entry : vertices.entries()) {
    const std::optional<Vertex> vertex = snapshot.catalog(graph).ids.Find(entry.id());
    if (!vertex) {
      unknown_ids.emplace_back(entry.id());
    } else if (WeightOf(entry) > 0) {
      shares.push_back({tree.position(*vertex), WeightOf(entry)});
    }
  }
  if (!shares.empty()) return Normalized(std::move(shares));
  return NotFound(
      "no id in need.vertices, such as {}, is among the index's {}; check `graph`, or find ids "
      "with Lookup",
      Quoted(unknown_ids.front()), KindName(graph));
}

absl::StatusOr<std::vector<Arc>> FromUser(const Snapshot& snapshot, Kind graph,
                                          const std::string& id) {
  if (graph == Kind::kUsers) {
    ASSIGN_OR_RETURN(const Vertex user, FindEntity(snapshot, Kind::kUsers, "need.user_id", id));
    return std::vector<Arc>{{user}};
  }
  ASSIGN_OR_RETURN(const InterestsTable* interests, snapshot.interests());
  ASSIGN_OR_RETURN(const uint32_t user, FindEntity(snapshot, Kind::kUsers, "need.user_id", id));
  ASSIGN_OR_RETURN(std::vector<Arc> items, interests->Get(UserId{user}));
  if (!items.empty()) return items;
  return NotFound("the user {} has no interests in the index; give the need as vertices or as text",
                  Quoted(id));
}

absl::StatusOr<std::vector<Arc>> FromText(const QueryContext& context, Kind graph,
                                          const std::string& text) {
  ASSIGN_OR_RETURN(const TextIndexTable* index, context.snapshot.text(graph));
  std::map<std::string, uint32_t> repeats;
  for (std::string& term : Terms(text)) ++repeats[std::move(term)];

  thread_local SparseSums scratch;
  QueryLikelihood likelihood(index->lengths, scratch);
  for (const auto& [term, count] : repeats) {
    RETURN_IF_ERROR(context.stop());
    ASSIGN_OR_RETURN(const std::vector<Arc> postings, index->postings.Get(term));
    likelihood.AddTerm(postings, count);
  }
  std::vector<Arc> top = likelihood.Top(kTextVertices);
  if (!top.empty()) return top;
  return NotFound("no word of need.text {} describes any of the index's {}; try other words",
                  Quoted(text), KindName(graph));
}

}  // namespace

absl::Status CheckNeed(const v1::Need& need) {
  switch (need.form_case()) {
    case v1::Need::kVertices:
      return CheckVertices(need.vertices());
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

absl::StatusOr<Need> ReadNeed(const QueryContext& context, Kind graph, const CommunityTree& tree,
                              const v1::Need& need, std::vector<std::string_view>& unknown_ids) {
  if (need.has_vertices())
    return FromVertices(context.snapshot, graph, tree, need.vertices(), unknown_ids);
  ASSIGN_OR_RETURN(const std::vector<Arc> arcs,
                   need.has_text() ? FromText(context, graph, need.text())
                                   : FromUser(context.snapshot, graph, need.user_id()));
  std::vector<Share> shares;
  shares.reserve(arcs.size());
  for (const Arc& arc : arcs) shares.push_back({tree.position(arc.target), arc.weight});
  return Normalized(std::move(shares));
}

}  // namespace coterie
