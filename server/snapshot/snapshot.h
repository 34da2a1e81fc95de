#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>

#include "absl/status/statusor.h"

#include "common/base/ids.h"
#include "common/index/catalog.h"
#include "server/snapshot/coi_index.h"
#include "server/snapshot/name_finder.h"
#include "server/snapshot/tree_index.h"
#include "storage/community_tables.h"
#include "storage/index_version.h"
#include "storage/tables.h"
#include "storage/tag_tables.h"

namespace coterie {

// All that a search for interest groups needs.
struct TagIndex {
  TagListsTable lists;
  NameFinder names;  // Of the tags that someone has used.
  Graph follows;
  Graph undirected;
};

// All that overlapping communities and recommendations need.
struct OverlapIndex {
  const CommunityTables& tables;
  NameFinder tag_names;
  ArcLists known_items;
  ArcLists known_users;
};

// One version of the index, ready to answer from. Immutable, and so safe to share among threads. A
// request holds one from start to end.
class Snapshot {
 public:
  static absl::StatusOr<std::shared_ptr<const Snapshot>> Load(IndexVersion version);

  // The published version of the index folder `index`.
  static absl::StatusOr<std::shared_ptr<const Snapshot>> LoadCurrent(
      const Path& index, size_t cache_bytes = kDefaultCacheBytes);

  const v1::Manifest& manifest() const { return version_.manifest; }
  uint32_t version() const { return manifest().index_version(); }
  IndexStamp stamp() const { return stamp_; }
  Kind default_graph() const { return default_graph_; }
  Kind default_cocited_graph() const { return DefaultCoCitedGraph(version_); }

  const Catalog& catalog(Kind kind) const { return catalogs_[kind]; }

  // What a build may leave out. Never null; the error names the flag to build with.
  absl::StatusOr<const TreeIndex*> tree_index(Kind graph) const;
  absl::StatusOr<const TextIndexTable*> text(Kind graph) const;
  absl::StatusOr<const InterestsTable*> interests() const;
  absl::StatusOr<const TagIndex*> tag_index() const;
  absl::StatusOr<const CoiIndex*> coi_index() const;
  absl::StatusOr<const OverlapIndex*> overlap_index() const;
  absl::StatusOr<const CommunityTables*> cocited(Kind graph, bool perfect) const;

  // Null if the index has no such family of communities.
  const CommunityTables* family(std::string_view name) const;

 private:
  explicit Snapshot(IndexVersion version);

  absl::Status LoadTables();
  absl::Status LoadTreeIndex(Kind graph);
  absl::Status LoadTagIndex();
  absl::Status LoadCommunities();

  IndexVersion version_;
  IndexStamp stamp_;
  Kind default_graph_;
  ByKind<Catalog> catalogs_;
  ByKind<std::unique_ptr<TreeIndex>> tree_indexes_;
  ByKind<std::optional<TextIndexTable>> texts_;
  std::optional<InterestsTable> interests_;
  std::optional<TagIndex> tag_index_;
  std::optional<CoiIndex> coi_index_;
  std::map<std::string, CommunityTables, std::less<>> families_;
  std::optional<OverlapIndex> overlap_index_;
};

}  // namespace coterie
