#include "server/snapshot/snapshot.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "common/base/sequences.h"
#include "storage/coi_table.h"
#include "storage/manifest.h"

namespace coterie {

Snapshot::Snapshot(IndexVersion version)
    : version_(std::move(version)),
      stamp_(StampOf(version_.manifest)),
      default_graph_(DefaultGraph(version_)) {}

absl::StatusOr<std::shared_ptr<const Snapshot>> Snapshot::Load(IndexVersion version) {
  const std::shared_ptr<Snapshot> snapshot(new Snapshot(std::move(version)));
  RETURN_IF_ERROR(snapshot->LoadTables());
  return snapshot;
}

absl::StatusOr<std::shared_ptr<const Snapshot>> Snapshot::LoadCurrent(const Path& index,
                                                                      size_t cache_bytes) {
  ASSIGN_OR_RETURN(IndexVersion version, OpenCurrentVersion(index, cache_bytes));
  return Load(std::move(version));
}

absl::Status Snapshot::LoadTables() {
  for (const Kind kind : kAllKinds) {
    ASSIGN_OR_RETURN(catalogs_[kind], CatalogTable::Read(version_, kind));
  }
  for (const Kind graph : kGraphKinds) {
    if (Has<TreeTable>(version_, graph) && Has<EmbeddingTable>(version_, graph))
      RETURN_IF_ERROR(LoadTreeIndex(graph));
    if (Has<TextIndexTable>(version_, graph)) {
      ASSIGN_OR_RETURN(texts_[graph], TextIndexTable::Read(version_, graph));
    }
  }
  if (Has<InterestsTable>(version_, Kind::kUsers)) {
    ASSIGN_OR_RETURN(interests_, InterestsTable::Read(version_));
  }
  if (Has<CoiTable>(version_, Kind::kUsers)) {
    ASSIGN_OR_RETURN(CoiData cois, CoiTable::Read(version_));
    coi_index_.emplace(std::move(cois));
  }
  RETURN_IF_ERROR(LoadCommunities());
  return Has<TagListsTable>(version_, Kind::kTags) ? LoadTagIndex() : absl::OkStatus();
}

absl::Status Snapshot::LoadCommunities() {
  for (const CommunityFamily& sort : AllFamilies()) {
    if (!CommunityTables::AreIn(version_, sort)) continue;
    ASSIGN_OR_RETURN(CommunityTables tables, CommunityTables::Read(version_, sort));
    families_.emplace(sort.name, std::move(tables));
  }
  const CommunityTables* overlap = family(OverlapFamily().name);
  if (overlap == nullptr) return absl::OkStatus();
  NameFinder names;
  for (uint32_t tag = 0; tag < manifest().tags(); ++tag)
    names.Add(catalogs_[Kind::kTags].name(tag), tag);
  ASSIGN_OR_RETURN(const ArcLists items, KnownTable::Read(version_, Kind::kItems));
  ASSIGN_OR_RETURN(const ArcLists users, KnownTable::Read(version_, Kind::kUsers));
  overlap_index_.emplace(OverlapIndex{*overlap, std::move(names), items, users});
  return absl::OkStatus();
}

absl::Status Snapshot::LoadTagIndex() {
  ASSIGN_OR_RETURN(TagListsTable lists, TagListsTable::Read(version_));
  ASSIGN_OR_RETURN(Graph follows, FollowsTable::Read(version_, Kind::kUsers));
  ASSIGN_OR_RETURN(GraphTable users, GraphTable::Read(version_, Kind::kUsers));
  const auto holders = [&](uint32_t tag) { return lists.directory().size(TagId{tag}, 0); };
  std::vector<uint32_t> by_use = Iota(manifest().tags());
  std::ranges::stable_sort(by_use, std::greater(), holders);
  NameFinder names;
  for (const uint32_t tag : by_use) {
    if (holders(tag) > 0) names.Add(catalogs_[Kind::kTags].name(tag), tag);
  }
  tag_index_.emplace(TagIndex{std::move(lists), std::move(names), std::move(follows),
                              std::move(users.undirected)});
  return absl::OkStatus();
}

absl::Status Snapshot::LoadTreeIndex(Kind graph) {
  ASSIGN_OR_RETURN(CommunityTree tree, TreeTable::Read(version_, graph));
  ASSIGN_OR_RETURN(const GraphTable links, GraphTable::Read(version_, graph));
  ASSIGN_OR_RETURN(Matrix embedding, EmbeddingTable::Read(version_, graph));
  std::optional<TreeLabels> labels;
  if (Has<LabelsTable>(version_, graph)) {
    ASSIGN_OR_RETURN(labels, LabelsTable::Read(version_, graph));
  }
  tree_indexes_[graph] = std::make_unique<TreeIndex>(
      std::move(tree), links.undirected, links.popularity, std::move(embedding), std::move(labels));
  return absl::OkStatus();
}

absl::StatusOr<const TreeIndex*> Snapshot::tree_index(Kind graph) const {
  if (tree_indexes_[graph] != nullptr) return tree_indexes_[graph].get();
  return MissingStage(manifest(), Has<TreeTable>(version_, graph) ? "embedding" : "tree", graph);
}

absl::StatusOr<const TextIndexTable*> Snapshot::text(Kind graph) const {
  if (const std::optional<TextIndexTable>& text = texts_[graph]) return &*text;
  return MissingStage(manifest(), "text", graph);
}

absl::StatusOr<const TagIndex*> Snapshot::tag_index() const {
  if (tag_index_) return &*tag_index_;
  return MissingStage(manifest(), "tags");
}

absl::StatusOr<const CoiIndex*> Snapshot::coi_index() const {
  if (coi_index_) return &*coi_index_;
  return MissingStage(manifest(), "coi");
}

absl::StatusOr<const OverlapIndex*> Snapshot::overlap_index() const {
  if (overlap_index_) return &*overlap_index_;
  return MissingStage(manifest(), "overlap");
}

absl::StatusOr<const CommunityTables*> Snapshot::cocited(Kind graph, bool perfect) const {
  if (const CommunityTables* tables = family(CoCitedFamily(graph, perfect).name)) return tables;
  return MissingStage(manifest(), "cocited", graph);
}

const CommunityTables* Snapshot::family(std::string_view name) const {
  const auto found = families_.find(name);
  return found == families_.end() ? nullptr : &found->second;
}

absl::StatusOr<const InterestsTable*> Snapshot::interests() const {
  if (interests_) return &*interests_;
  return FailedPrecondition(
      "the index has no interests of users; rebuild it with --interests or --taggings");
}

}  // namespace coterie
