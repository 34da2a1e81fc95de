#include "server/query/need/vertex_need.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/messages/changes.h"
#include "common/ranking/item_scores.h"
#include "server/query/fields.h"

namespace coterie {
namespace {

double WeightOf(const v1::WeightedVertex& entry) { return entry.has_weight() ? entry.weight() : 1; }

}  // namespace

absl::Status CheckVertices(std::string_view field, const v1::VertexNeed& vertices) {
  const auto& entries = vertices.entries();
  if (entries.empty())
    return InvalidArgument("{}.entries is empty; give 1 to {} vertices", field, kMaxVertices);
  RETURN_IF_ERROR(
      CheckLength(std::string(field) + ".entries", entries.size(), kMaxVertices, "vertices"));
  for (int i = 0; i < entries.size(); ++i) {
    if (entries[i].id().empty())
      return InvalidArgument("{}.entries[{}].id is empty; give an id", field, i);
    if (entries[i].has_time())
      RETURN_IF_ERROR(CheckTime(fmt::format("{}.entries[{}].time", field, i), entries[i].time()));
    if (!std::isfinite(entries[i].weight()) || entries[i].weight() < 0) {
      return InvalidArgument("{}.entries[{}].weight is {}; it must be finite, and 0 or more", field,
                             i, entries[i].weight());
    }
  }
  if (std::ranges::any_of(entries, [](const auto& entry) { return WeightOf(entry) > 0; }))
    return absl::OkStatus();
  return InvalidArgument("every weight in {}.entries is 0; at least one must be more", field);
}

absl::StatusOr<std::vector<Arc>> ReadVertices(const Snapshot& snapshot, Kind kind,
                                              std::string_view field,
                                              const v1::VertexNeed& vertices, double recency,
                                              std::vector<std::string_view>& unknown_ids) {
  std::vector<std::pair<Vertex, const v1::WeightedVertex*>> known;
  double largest = 0;
  for (const v1::WeightedVertex& entry : vertices.entries()) {
    if (const std::optional<Vertex> vertex = snapshot.catalog(kind).Find(entry.id())) {
      known.emplace_back(*vertex, &entry);
      largest = std::max(largest, WeightOf(entry));
    } else {
      unknown_ids.emplace_back(entry.id());
    }
  }
  if (largest == 0) {
    return NotFound("no id in {}, such as {}, is among the index's {}; Lookup finds ids by name",
                    field, Quoted(unknown_ids.front()), KindName(kind));
  }
  // Scaled by a power of two, which is exact, so that any double fits a float.
  std::vector<Edge> edges;
  for (const auto& [vertex, entry] : known) {
    const auto scaled = static_cast<float>(std::scalbn(WeightOf(*entry), -std::ilogb(largest)));
    edges.push_back({0, vertex, scaled});
  }
  std::vector<Arc> distinct = MakeGraph(1, edges).arcs;
  if (recency == 0) return distinct;
  std::vector<Micros> times(distinct.size());
  for (const auto& [vertex, entry] : known) {
    Micros& latest =
        times[std::ranges::lower_bound(distinct, vertex, {}, &Arc::target) - distinct.begin()];
    latest = std::max(latest, MicrosOf(entry->time()));
  }
  WeighByRecency(distinct, times, recency);
  return distinct;
}

}  // namespace coterie
