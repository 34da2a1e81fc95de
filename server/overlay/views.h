#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "common/base/stop_check.h"
#include "server/overlay/attribute_view.h"
#include "server/overlay/overlay.h"

namespace coterie {

// A version's views, patched with its overlay as of one sequence. Each is made when first asked
// for, and each row when first read; all stay valid while this is. For one request: not
// thread-safe.
//
// No link or interest leads to a removed entity. The tree, the lists of members and of similar
// users, and the COIs' own profiles keep them, so that ids and page tokens hold. A Visibility hides
// those.
class OverlayViews {
 public:
  OverlayViews(const Overlay& overlay, Sequence sequence, StopCheck stop = NeverStop)
      : overlay_(overlay),
        sequence_(sequence),
        stop_(std::move(stop)),
        epoch_(overlay.epochs.Enter()) {}
  OverlayViews(OverlayViews&&) = delete;

  const Catalog& catalog(Kind kind);
  const AttributePatch& attributes(Kind kind);

  // Each takes the stored view of its name.
  const GraphTables& graph(const GraphTables& stored, Kind kind);
  const GivenLinks& follows(const GivenLinks& stored);
  const Interests& interests(const Interests& stored);
  const Interests& known_items(const Interests& stored);
  const Reactions& reactions(const Reactions& stored);
  const ItemContent& content(const ItemContent& stored);
  const RelatedItems& related(const RelatedItems& stored);
  const ItemUsers& item_users(const ItemUsers& stored);  // Removed users stay.
  const TagIndex& tag_index(const TagIndex& stored);     // But for its lists; see OverlayTagLists.
  const CoiIndex& coi_index(const CoiIndex& stored);
  const CommunityTables& overlap(const CommunityTables& stored);

  // Where a vertex belongs that has no place in the tree: the stored positions that are nearest to
  // it, the nearest first, with weights that sum to 1. None if it has no neighbor that has a place.
  std::vector<Arc> Anchors(Kind kind, Position position);

  // Null unless the item has been marked for recomputation. The version must have related items. It
  // is the dearest row to make, so a server asks for it ahead of requests.
  const RelatedRow* RecomputedRow(uint32_t item);

  // Asks `stop`, and keeps its failure as the interruption.
  absl::Status CheckStop() {
    interruption_.Update(stop_());
    return interruption_;
  }

  // Once `stop` has failed, no more of those rows are made, and what was read is of no use.
  const absl::Status& interruption() const { return interruption_; }

 private:
  template <typename View, typename Patch>
  const View& Once(const View& stored, Patch patch);

  // These stack: each reads the rows as the last left them. Without a size, ApplyTo is for rows by
  // user.
  template <typename Entry, typename Read>
  void Patch(Rows<Entry>& rows, uint32_t size, Read read);
  template <typename Entry, typename Change, typename Merge>
  void ApplyTo(Rows<Entry>& rows, const RowCache<std::vector<Entry>, Change>& cache, Merge merge) {
    ApplyTo(rows, count(Kind::kUsers), cache, merge);
  }
  template <typename Entry, typename Change, typename Merge>
  void ApplyTo(Rows<Entry>& rows, uint32_t size, const RowCache<std::vector<Entry>, Change>& cache,
               Merge merge);
  void AddFreshLikes(RelatedItems& items);
  void Filter(Rows<Arc>& rows, Kind targets);

  void PlaceVectors(QuantizedVectors& vectors, const GraphTables& stored, Kind kind);
  std::vector<Arc> Neighbors(Kind kind, Position position);

  uint32_t count(Kind kind) const { return overlay_.entities[kind].size(sequence_); }

  template <typename T>
  T& Keep(T value) {
    return *static_cast<T*>(kept_.emplace_back(std::make_shared<T>(std::move(value))).get());
  }

  const Overlay& overlay_;
  const Sequence sequence_;
  const StopCheck stop_;
  absl::Status interruption_;
  const std::shared_ptr<const void> epoch_;
  ByKind<std::optional<Catalog>> catalogs_;
  ByKind<std::optional<AttributeView>> attributes_;
  absl::flat_hash_map<const void*, const void*> views_;  // By the stored one.
  std::vector<std::shared_ptr<void>> kept_;
};

}  // namespace coterie
