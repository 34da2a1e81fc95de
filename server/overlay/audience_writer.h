#pragma once

#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "server/overlay/overlay.h"

namespace coterie {

// The part of an OverlayWriter that follows who knows which item, and marks the items whose related
// items are to be recomputed.
class AudienceWriter {
 public:
  // `overlay` must outlive this.
  explicit AudienceWriter(Overlay& overlay) : overlay_(overlay) {}

  // For an edit of the items that `user` knows. A weight of 0 is for one that they do not.
  void SetKnown(uint32_t user, const Reaction& reaction, float before, float now,
                Sequence sequence);

  // Has the item's related items recomputed, whoever knows it.
  void Mark(uint32_t item, Sequence sequence);

  // Call after the last change of each entry of the log. Rows are made as of such a moment, when an
  // import can be told from a few likes.
  void EndEntry(Sequence sequence);

  uint64_t bytes() const;

 private:
  struct Item {
    uint32_t users = 0;
    uint32_t users_in_overlay = 0;
    uint32_t edits_since_mark = 0;
  };

  Overlay& overlay_;
  const bool in_order_ =
      overlay_.has_related_items() && overlay_.stored().related->settings.in_order();
  Slots<uint32_t> edits_of_user_;
  absl::flat_hash_map<uint32_t, Item> items_;
  std::vector<std::pair<uint32_t, uint32_t>> entry_;  // Each item and user who met or parted in it.
};

}  // namespace coterie
