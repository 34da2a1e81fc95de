#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"

#include "common/index/interests.h"
#include "common/index/ordered_graph.h"
#include "common/index/tag_block.h"

// How a stored row and its edits give the row that a query reads. `edits` are the last of each
// entry, in ascending order, and a weight of 0 takes an entry away.
namespace coterie {

// The edits give kOnlyTagged for an item that the user has only tagged.
std::vector<Arc> KnownItemsRow(std::span<const Arc> stored, std::span<const Arc> edits);

std::vector<uint32_t> ItemUsersRow(std::span<const uint32_t> stored, std::span<const Arc> edits);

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

}  // namespace coterie
