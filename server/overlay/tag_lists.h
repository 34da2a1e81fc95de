#pragma once

#include <deque>
#include <string>

#include "absl/container/flat_hash_map.h"

#include "server/overlay/overlay.h"
#include "server/query/workspace.h"

namespace coterie {

// The lists of one request's tags, with the changes. Who holds a tag is always exact. The lists for
// 1 hop or more are made anew where that is cheap: in a small network, and for a rare tag that has
// changed. Otherwise they are the stored ones, and the directory says that they are not exact.
class OverlayTagLists final : public TagListSource {
 public:
  // `network` is the overlay's at `sequence`. The arguments must outlive this.
  OverlayTagLists(const Overlay& overlay, Sequence sequence, const TagIndex& network,
                  Workspace& workspace);
  OverlayTagLists(OverlayTagLists&&) = delete;

  // Call once for each tag, before anything is asked about it.
  absl::Status Prepare(TagId tag);

  const TagDirectory& directory() const override { return directory_; }
  absl::StatusOr<std::string> ReadHead(TagId tag) const override;
  absl::StatusOr<std::string> ReadBlock(TagId tag, uint32_t hops, uint32_t block) const override;

 private:
  TagDirectory::Row RowOf(TagId tag) const;

  // Nothing if that takes more links than the budget has left.
  std::optional<std::vector<TagList>> PassOn(const TagList& holders);

  bool is_stored(TagId tag) const {
    return Number(tag) < stored_.directory().tags() && stored_.directory().highest(tag) > 0;
  }

  const Overlay& overlay_;
  Sequence sequence_;
  const TagNetwork& network_;
  const TagListSource& stored_;
  Workspace& workspace_;
  RowSource<TagDirectory::Row> rows_;
  TagDirectory directory_;
  bool is_small_;
  int64_t links_left_;
  // A tag's first lists, or all. Any others are the stored ones.
  absl::flat_hash_map<TagId, const PackedTagLists*> lists_;
  std::deque<PackedTagLists> made_;
};

}  // namespace coterie
