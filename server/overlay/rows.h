#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"

#include "common/index/interests.h"
#include "common/index/ordered_graph.h"
#include "common/index/related_items.h"
#include "common/index/tag_block.h"
// How a stored row and its edits give the row that a query reads. `edits` are the last of each
// entry, in ascending order, and a weight of 0 takes an entry away.

namespace coterie {

// In the edits of known items, the weight of one that the user has only tagged.
inline constexpr float kOnlyTagged = -1;

// Such an item counts as the least of the user's others.
std::vector<Arc> KnownItemsRow(std::span<const Arc> stored, std::span<const Arc> edits);

// A row of OrderedGraph::links. The edits are by vertex, with the weights that were given.
std::vector<Arc> TransitionRow(const OrderedGraph& graph, Position position,
                               std::span<const Arc> edits);

std::vector<TagUse> UsesRow(std::span<const TagUse> stored, std::span<const Arc> edits);

// A tag's list for 0 hops.
struct HolderList {
  TagList entries;
  PackedTagLists packed;
};
absl::StatusOr<HolderList> HoldersRow(const TagListSource& stored, TagId tag,
                                      std::span<const Arc> edits);

// One item's rows of RelatedItems.
struct RelatedRow {
  std::vector<Arc> neighbors;
  std::vector<Arc> audience;
};

struct AudienceChange {
  std::span<const Arc> recent;  // The latest edits of its users, which stand for all.
  float gained = 0;             // Those who have come, less those who have gone.
};

// Adds the paths through the item's new users. `known` has the changes, and `degrees` is each
// item's stored number of users.
RelatedRow RelateAgain(const RelatedItems& stored, uint32_t item, AudienceChange change,
                       const Rows<Arc>& known, std::span<const uint32_t> degrees);

}  // namespace coterie
