#pragma once

#include "absl/status/statusor.h"

#include "common/index/interactions.h"
#include "common/index/item_content.h"
#include "common/index/ordered_graph.h"
#include "common/index/past_changes.h"
#include "common/index/reactions.h"
#include "storage/database/database_writer.h"
#include "storage/versions/index_version.h"

// The tables of time, feedback and content. One that would be empty is not written, and one that a
// version lacks is read as empty.

namespace coterie {

absl::Status WriteReactions(DatabaseWriter& database, const Reactions& reactions);
absl::StatusOr<Reactions> ReadReactions(const IndexVersion& version);

absl::Status WriteInteractions(DatabaseWriter& database, const Interactions& interactions);
absl::StatusOr<Interactions> ReadInteractions(const IndexVersion& version);

absl::Status WritePastChanges(DatabaseWriter& database, const PastChanges& past);
absl::StatusOr<PastChanges> ReadPastChanges(const IndexVersion& version);
absl::StatusOr<StringArray> ReadCommunityChanges(const IndexVersion& version);  // Of those.

absl::Status WriteGivenVectors(DatabaseWriter& database, const GivenVectors& vectors);
absl::StatusOr<GivenVectors> ReadGivenVectors(const IndexVersion& version);

absl::Status WriteItemContent(DatabaseWriter& database, const ItemContent& content);
absl::StatusOr<ItemContent> ReadItemContent(const IndexVersion& version);

// The items that have been liked most of late.
absl::Status WriteTrending(DatabaseWriter& database, const Popularity& trending);
absl::StatusOr<Popularity> ReadTrending(const IndexVersion& version);

}  // namespace coterie
