#pragma once

#include <map>
#include <string>

#include "absl/status/statusor.h"

#include "storage/tables/attribute_tables.h"
#include "storage/tables/community_tables.h"
#include "storage/tables/feedback_tables.h"
#include "storage/tables/hidden_labels.h"
#include "storage/tables/tables.h"
#include "storage/tables/tag_tables.h"

namespace coterie {

// All that a search for interest groups reads.
struct TagIndex : TagNetwork {
  TagListsTable lists;
};

// The views of one version that queries read. One that the build left out holds the
// FAILED_PRECONDITION that names the flag to build with. Valid while its IndexVersion is.
struct ServedTables {
  ByKind<Catalog> catalogs;
  ByKind<Attributes> attributes;  // Of users and items.
  ByKind<absl::StatusOr<GraphAndTree>> graphs;
  ByKind<absl::StatusOr<TextIndex>> texts;
  absl::StatusOr<GivenLinks> follows;
  absl::StatusOr<Interests> interests;
  absl::StatusOr<Interests> known_items;
  Reactions reactions;
  absl::StatusOr<RelatedItems> related;
  absl::StatusOr<ItemUsers> item_users;
  ItemContent content;
  Popularity trending;  // Empty unless likes have times.
  absl::StatusOr<TagIndex> tags;
  absl::StatusOr<CoiIndex> cois;
  absl::StatusOr<NameFinder> tag_names;
  // These two are derived on loading.
  std::vector<uint32_t> tag_ranks;  // 0 for the most used.
  Catalog classes;                  // Numbered as the values of the items' kClassField.
  Communities communities;
  std::map<std::string, absl::StatusOr<CoCitedRanking>>
      rankings;  // Of the families that are there.
};

// A version with all that a server reads of it. Immutable.
struct ServedVersion : IndexVersion {
  ServedTables tables;
  IndexStamp stamp;
  Kind default_graph{};
  HiddenLabels hidden;
  CommunityEdits community_edits;
  Micros seen_for = 0;
};

// Fails with DATA_LOSS if any of them is unsound.
absl::StatusOr<ServedTables> ReadServedTables(const IndexVersion& version);

}  // namespace coterie
