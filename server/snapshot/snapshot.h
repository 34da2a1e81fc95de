#pragma once

#include <memory>
#include <string_view>

#include "absl/status/statusor.h"

#include "storage/index_version.h"
#include "storage/manifest.h"
#include "storage/served_tables.h"

namespace coterie {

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
  bool is_format_1() const { return version_.is_format_1(); }
  Kind default_graph() const { return default_graph_; }
  Kind default_cocited_graph() const { return DefaultCoCitedGraph(version_); }

  // Spares later requests their page faults, at up to a second for each GB. Any may run meanwhile.
  void TouchPages(const std::stop_token& stop = {}) const {
    version_.database->TouchMappedPages(stop);
  }

  const Catalog& catalog(Kind kind) const { return tables_.catalogs[kind]; }

  // What a build may leave out. Never null; the error names the flag to build with.
  absl::StatusOr<const GraphTables*> graph(Kind kind) const { return Get(tables_.graphs[kind]); }
  absl::StatusOr<const TreeIndex*> tree_index(Kind kind) const;
  absl::StatusOr<const TextIndex*> text(Kind kind) const { return Get(tables_.texts[kind]); }
  absl::StatusOr<const GivenLinks*> follows() const { return Get(tables_.follows); }
  absl::StatusOr<const Interests*> interests() const { return Get(tables_.interests); }
  absl::StatusOr<const Interests*> known_items() const { return Get(tables_.known_items); }
  absl::StatusOr<const RelatedItems*> related() const { return Get(tables_.related); }
  absl::StatusOr<const TagIndex*> tag_index() const { return Get(tables_.tags); }
  absl::StatusOr<const CoiIndex*> coi_index() const { return Get(tables_.cois); }
  absl::StatusOr<const NameFinder*> tag_names() const { return Get(tables_.tag_names); }
  absl::StatusOr<const CommunityTables*> overlap() const { return family(OverlapFamily().name); }
  absl::StatusOr<const CommunityTables*> cocited(Kind graph, bool perfect) const {
    return family(CoCitedFamily(graph, perfect).name);
  }

  // Fails with NOT_FOUND if no index has a family of this name.
  absl::StatusOr<const CommunityTables*> family(std::string_view name) const;

 private:
  Snapshot(IndexVersion version, ServedTables tables);

  template <typename View>
  static absl::StatusOr<const View*> Get(const absl::StatusOr<View>& view) {
    if (!view.ok()) return view.status();
    return &*view;
  }

  IndexVersion version_;
  ServedTables tables_;
  IndexStamp stamp_;
  Kind default_graph_;
};

}  // namespace coterie
