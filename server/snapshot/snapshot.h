#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "common/base/stop_check.h"
#include "common/index/entity_fields.h"
#include "storage/tables/community_tables.h"
#include "storage/tables/served_tables.h"
#include "storage/versions/index_version.h"

namespace coterie {

struct Overlay;
class OverlayViews;
class Workspace;

// What a server may say beside, or in place of, what the build did.
struct ServingRules {
  BlockedWords blocked;  // No label has any of these, nor of the version's own such words.
  std::optional<std::chrono::seconds> seen_for;
};

// One version of the index as of one sequence, ready to answer from. A request holds one from start
// to end. One that Load gave is immutable, and so safe to share among threads.
class Snapshot {
 public:
  static absl::StatusOr<std::shared_ptr<const Snapshot>> Load(IndexVersion version,
                                                              ServingRules rules = {});

  // The published version of the index folder `index`.
  static absl::StatusOr<std::shared_ptr<const Snapshot>> LoadCurrent(
      const Path& index, size_t cache_bytes = kDefaultCacheBytes);

  explicit Snapshot(std::shared_ptr<const ServedVersion> version);

  // The overlay's version, with its changes up to `sequence`. For one request: not thread-safe.
  Snapshot(std::shared_ptr<const Overlay> overlay, Sequence sequence, StopCheck stop = NeverStop);

  ~Snapshot();

  const std::shared_ptr<const ServedVersion>& stored() const { return version_; }
  const v1::Manifest& manifest() const { return version_->manifest; }
  uint32_t version() const { return manifest().index_version(); }
  Sequence sequence() const { return sequence_; }
  uint64_t pending_changes() const;  // Those that it has, and its version lacks.
  IndexStamp stamp() const { return version_->stamp; }
  const HiddenLabels& hidden() const { return version_->hidden; }
  Kind default_graph() const { return version_->default_graph; }
  Kind default_cocited_graph() const { return DefaultCoCitedGraph(*version_); }

  // The same version as of an earlier sequence. Null if that is not between the version's and this.
  // It stops as this does, and its interruption is this one's too. This must outlive it.
  std::unique_ptr<const Snapshot> Earlier(Sequence sequence) const;

  // Spares later requests their page faults, at up to a second for each GB. Any may run meanwhile.
  void TouchPages(const std::stop_token& stop = {}) const {
    version_->database->TouchMappedPages(stop);
  }

  // The error of `stop`, if that has cut short the making of rows. No answer may then be used.
  absl::Status interruption() const;

  const Catalog& catalog(Kind kind) const;
  EntityFields fields(Kind kind) const;

  // Either may be empty. The first is a row of Reactions.
  std::span<const Reaction> reactions(uint32_t user) const;
  const ItemContent& content() const;

  // What a user has seen before this may be offered to them again. It goes by the clock.
  Micros seen_since() const;

  // The items that have been liked most of late. Null unless likes have times.
  const Popularity* trending() const {
    return tables().trending.ranks.empty() ? nullptr : &tables().trending;
  }

  // What a build may leave out. Never null; the error names the flag to build with.
  absl::StatusOr<const GraphTables*> graph(Kind kind) const;
  absl::StatusOr<const TreeIndex*> tree_index(Kind kind) const;
  absl::StatusOr<const TextIndex*> text(Kind kind) const;
  absl::StatusOr<const GivenLinks*> follows() const;
  absl::StatusOr<const Interests*> interests() const;
  absl::StatusOr<const Interests*> known_items() const;
  absl::StatusOr<const RelatedItems*> related() const;
  absl::StatusOr<const TagIndex*> tag_index() const;
  absl::StatusOr<const CoiIndex*> coi_index() const;
  absl::StatusOr<const NameFinder*> tag_names() const;
  absl::StatusOr<const CommunityTables*> overlap() const;
  absl::StatusOr<const CommunityTables*> cocited(Kind graph, bool perfect) const;
  absl::StatusOr<const ItemUsers*> item_users() const;

  // Null unless that graph is of items that have no links of their own.
  const RelatedItems* RelatedInPlaceOfLinks(Kind graph) const {
    const RelatedItems* const items = graph == Kind::kItems ? related().value_or(nullptr) : nullptr;
    return items != nullptr && items->replaces_links != 0 ? items : nullptr;
  }

  // Of what `cocited` gave.
  absl::StatusOr<const CoCitedRanking*> ranking(const CommunityTables& communities) const;

  // As they are stored, and what editors have said of the one with this key, or null.
  const Communities& communities() const { return tables().communities; }
  const CommunityEdit* community_edit(uint32_t key) const;
  bool has_community_edits() const { return has_community_edits_; }
  bool IsHidden(StoredCommunity community) const {
    return has_community_edits_ &&
           communities().IsHidden(community, [this](uint32_t key) { return community_edit(key); });
  }

  // A tag that `names` has, or that has come since.
  std::optional<uint32_t> FindTag(const NameFinder& names, std::string_view name) const;

  // Good for `tags` alone, and while this and the workspace's memory are.
  absl::StatusOr<std::shared_ptr<const TagListSource>> TagLists(std::span<const TagId> tags,
                                                                Workspace& workspace) const;

  // `vertices` by position, with each new one replaced by the stored ones nearest to it, which
  // share its weight. One that has none is left out. Positions may then repeat.
  std::vector<Arc> PlaceAmongStored(Kind kind, std::span<const Arc> vertices) const;

 private:
  template <typename View>
  absl::StatusOr<const View*> Patched(const absl::StatusOr<View>& view,
                                      const View& (OverlayViews::*patch)(const View&)) const;

  const ServedTables& tables() const { return version_->tables; }

  std::shared_ptr<const ServedVersion> version_;
  std::shared_ptr<const Overlay> overlay_;
  Sequence sequence_;
  bool has_community_edits_ = !version_->community_edits.empty();
  std::unique_ptr<OverlayViews> views_;  // Null without an overlay.
};

}  // namespace coterie
