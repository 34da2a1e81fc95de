#include "server/snapshot/snapshot.h"

#include <utility>

#include "common/base/status.h"

namespace coterie {

Snapshot::Snapshot(IndexVersion version, ServedTables tables)
    : version_(std::move(version)),
      tables_(std::move(tables)),
      stamp_(StampOf(version_.manifest)),
      default_graph_(DefaultGraph(version_)) {}

absl::StatusOr<std::shared_ptr<const Snapshot>> Snapshot::Load(IndexVersion version) {
  ASSIGN_OR_RETURN(ServedTables tables, ReadServedTables(version));
  return std::shared_ptr<const Snapshot>(new Snapshot(std::move(version), std::move(tables)));
}

absl::StatusOr<std::shared_ptr<const Snapshot>> Snapshot::LoadCurrent(const Path& index,
                                                                      size_t cache_bytes) {
  ASSIGN_OR_RETURN(IndexVersion version, OpenCurrentVersion(index, cache_bytes));
  return Load(std::move(version));
}

absl::StatusOr<const TreeIndex*> Snapshot::tree_index(Kind kind) const {
  ASSIGN_OR_RETURN(const GraphTables* tables, graph(kind));
  return Get(tables->tree_index);
}

absl::StatusOr<const CommunityTables*> Snapshot::family(std::string_view name) const {
  const auto found = tables_.families.find(name);
  if (found == tables_.families.end()) return NotFound("there is no family {}", Quoted(name));
  return Get(found->second);
}

}  // namespace coterie
