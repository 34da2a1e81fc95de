#include "server/query/fields.h"

#include <set>
#include <vector>

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "server/query/lookup/word_pattern.h"

namespace coterie {

absl::Status CheckLength(std::string_view field, size_t length, size_t limit,
                         std::string_view unit) {
  if (length <= limit) return absl::OkStatus();
  return InvalidArgument("{} has {} {}; the limit is {}", field, length, unit, limit);
}

absl::StatusOr<uint32_t> ReadPageSize(int32_t page_size) {
  uint32_t size = 100;
  RETURN_IF_ERROR(ReadCount("page_size", page_size, 1, 1000, size));
  return size;
}

absl::StatusOr<Kind> ReadGraph(const Snapshot& snapshot, v1::Graph graph) {
  if (graph == v1::GRAPH_UNSPECIFIED) return snapshot.default_graph();
  if (graph == v1::GRAPH_ITEMS) return Kind::kItems;
  if (graph == v1::GRAPH_USERS) return Kind::kUsers;
  return InvalidArgument("graph is {}; it must be GRAPH_ITEMS or GRAPH_USERS",
                         static_cast<int>(graph));
}

v1::Graph ToProtoGraph(Kind kind) {
  return kind == Kind::kItems ? v1::GRAPH_ITEMS : v1::GRAPH_USERS;
}

absl::StatusOr<std::optional<Kind>> ReadKind(v1::EntityKind kind) {
  if (kind == v1::ENTITY_KIND_UNSPECIFIED) return std::nullopt;
  for (const Kind known : kAllKinds) {
    if (kProtoKinds[Number(known)] == kind) return known;
  }
  return InvalidArgument(
      "kind is {}; it must be ENTITY_KIND_ITEM, ENTITY_KIND_USER or ENTITY_KIND_TAG",
      static_cast<int>(kind));
}

absl::StatusOr<uint32_t> FindEntity(const Snapshot& snapshot, Kind kind, std::string_view field,
                                    std::string_view id) {
  if (id.empty()) return InvalidArgument("{} is empty; give an id", field);
  if (const std::optional<uint32_t> number = snapshot.catalog(kind).Find(id)) return *number;
  return NotFound("{} {} is not among the index's {}; Lookup finds ids by name", field, Quoted(id),
                  KindName(kind));
}

absl::Status NoneNamed(std::string_view cause, std::span<const std::string_view> names,
                       const NameFinder& finder, std::string_view cure, const Catalog* tags) {
  // A message has room for suggestions for only the first few.
  constexpr size_t kFew = 3;
  std::vector<std::string> tried;
  std::vector<std::string> near;
  for (const std::string_view name : names.first(std::min(kFew, names.size()))) {
    tried.push_back(Quoted(name));
    for (const std::string_view other : SuggestNames(finder, name, kFew)) {
      if (tags != nullptr && tags->is_removed(finder.Find(other).value_or(0))) continue;
      if (other != Fold(name) && std::ranges::count(near, Quoted(other)) == 0)
        near.push_back(Quoted(other));
    }
  }
  if (names.size() > kFew) tried.emplace_back("the others");
  return NotFound("{} {}; {}", cause, Join(tried, " or "),
                  near.empty() ? std::string(cure) : "did you mean " + Join(near, ", ") + "?");
}

void WriteDistinct(std::span<const std::string_view> texts,
                   google::protobuf::RepeatedPtrField<std::string>& out) {
  std::set<std::string_view> seen;
  for (const std::string_view text : texts) {
    if (seen.insert(text).second) out.Add()->assign(text);
  }
}

}  // namespace coterie
