#include "server/query/personalized/need_reader.h"

#include <map>
#include <string>

#include "common/base/sequences.h"
#include "common/text/terms.h"
#include "server/query/fields.h"
#include "server/query/personalized/language_model.h"
#include "server/query/vertex_need.h"

namespace coterie {
namespace {

constexpr size_t kMaxTextBytes = size_t{64} << 10;
constexpr uint32_t kTextVertices = 100;

// The heaviest of `vertices`, which are distinct, scaled to a sum of 1.
Need ToNeed(std::vector<Arc> vertices, const CommunityTree& tree) {
  KeepFirst(vertices, kMaxVertices, Heavier);
  const double total = TotalWeight(vertices);
  Need need;
  for (const Arc& vertex : vertices) {
    if (vertex.weight / total > 1e-20)
      need.push_back({tree.position(vertex.target), vertex.weight / total});
  }
  return need;
}

absl::StatusOr<std::vector<Arc>> FromUser(const Snapshot& snapshot, Kind graph,
                                          const std::string& id) {
  if (graph == Kind::kUsers) {
    ASSIGN_OR_RETURN(const Vertex user, FindEntity(snapshot, Kind::kUsers, "need.user_id", id));
    return std::vector<Arc>{{user}};
  }
  ASSIGN_OR_RETURN(const Interests* interests, snapshot.interests());
  ASSIGN_OR_RETURN(const uint32_t user, FindEntity(snapshot, Kind::kUsers, "need.user_id", id));
  const std::span<const Arc> items = (*interests)[user];
  if (!items.empty()) return std::vector(items.begin(), items.end());
  return NotFound("the user {} has no interests in the index; give the need as vertices or as text",
                  Quoted(id));
}

absl::StatusOr<std::vector<Arc>> FromText(const QueryContext& context, Kind graph,
                                          const std::string& text) {
  ASSIGN_OR_RETURN(const TextIndex* index, context.snapshot.text(graph));
  std::map<std::string, uint32_t> repeats;
  for (std::string& term : Terms(text)) ++repeats[std::move(term)];
  std::vector<QueryTerm> terms;
  for (const auto& [term, count] : repeats) {
    if (const std::optional<uint32_t> number = index->terms.Find(term))
      terms.push_back({*number, count});
  }
  ASSIGN_OR_RETURN(std::vector<Arc> top, LikeliestVertices(*index, std::move(terms), kTextVertices,
                                                           context.workspace, context.stop));
  if (!top.empty()) return top;
  return NotFound("no word of need.text {} describes any of the index's {}; try other words",
                  Quoted(text), KindName(graph));
}

}  // namespace

absl::Status CheckNeed(const v1::Need& need) {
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

absl::StatusOr<Need> ReadNeed(const QueryContext& context, Kind graph, const CommunityTree& tree,
                              const v1::Need& need, std::vector<std::string_view>& unknown_ids) {
  absl::StatusOr<std::vector<Arc>> vertices;
  if (need.has_vertices())
    vertices = ReadVertices(context.snapshot, graph, "need.vertices", need.vertices(), unknown_ids);
  if (need.has_user_id()) vertices = FromUser(context.snapshot, graph, need.user_id());
  if (need.has_text()) vertices = FromText(context, graph, need.text());
  RETURN_IF_ERROR(vertices.status());
  return ToNeed(*std::move(vertices), tree);
}

}  // namespace coterie
