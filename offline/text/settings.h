#pragma once

#include <cstddef>
#include <cstdint>

namespace coterie {

// The numbers that shape labels, the text index and the content of new items. All are unmeasured
// choices.
struct TextSettings {
  // Labels and text.

  // Enough that a label which a facet's members share is among the strongest of each.
  static constexpr size_t kLabelsPerVertex = 16;
  // A name is repeated until it is this share of the rest, so that many tags do not bury it.
  static constexpr float kNameShare = 0.1F;

  // Content.

  static constexpr size_t kMaxTagsOfAnItem = 10;            // The heaviest.
  static constexpr size_t kMaxEstablishedOfAFeature = 300;  // Items in its list.
  // A made-up user stands in for a new item's: they have it, and so many of its neighbors.
  static constexpr size_t kNeighborsOfAStandIn = 3;
  // A region of the given vectors should have about this many items.
  static constexpr uint32_t kItemsOfARegion = 32;
  static constexpr size_t kItemsPerNewOne = 50;  // At least, or those with few users are not new.
};

}  // namespace coterie
