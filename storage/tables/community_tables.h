#pragma once

#include <span>

#include "absl/status/statusor.h"

#include "common/index/catalog.h"
#include "common/index/coi.h"
#include "common/index/communities.h"
#include "common/index/inputs.h"
#include "storage/database/database_writer.h"
#include "storage/versions/index_version.h"

// The tables of stored communities, on the terms of tables.h.

namespace coterie {

absl::Status WriteCois(DatabaseWriter& database, const CoiIndex& index);
absl::StatusOr<CoiIndex> ReadCois(const IndexVersion& version);

// With its pages.
absl::Status WriteCommunities(DatabaseWriter& database, const CommunityTables& tables);
absl::StatusOr<Communities> ReadCommunities(const IndexVersion& version);

absl::Status WriteRanking(DatabaseWriter& database, const CommunityFamily& family,
                          const CoCitedRanking& ranking);
absl::StatusOr<CoCitedRanking> ReadRanking(const IndexVersion& version,
                                           const CommunityFamily& family, uint32_t communities);

// As DefaultGraph, but an item graph that was derived from interests has no citations.
Kind DefaultCoCitedGraph(const IndexVersion& version);

// The names of all tags, for overlapping communities.
absl::Status WriteTagNames(DatabaseWriter& database, const NameFinder& names);
absl::StatusOr<NameFinder> ReadTagNames(const IndexVersion& version);

struct PlacedTagging {
  uint32_t user = 0;
  uint32_t item = 0;
  uint32_t tag = 0;
  uint32_t community = 0;
};

// Each tagging's overlapping community, for the next build to start from.
absl::Status WritePlacedTaggings(DatabaseWriter& database, const Array<PlacedTagging>& taggings);
absl::StatusOr<Array<PlacedTagging>> ReadPlacedTaggings(const IndexVersion& version);

// Sorted. Format 1 has them only if the overlap stage has run.
absl::StatusOr<Array<Tagging>> ReadTaggings(const IndexVersion& version);

struct MergedCore {
  uint32_t key = 0;  // The sum of the CRC-32s of its members' ids.
  uint32_t group = 0;
};

// Which perfect communities were merged with which, for the next build to start from.
absl::Status WriteMerges(DatabaseWriter& database, Kind kind, const Array<MergedCore>& cores);
absl::StatusOr<Array<MergedCore>> ReadMerges(const IndexVersion& version, Kind kind);

}  // namespace coterie
