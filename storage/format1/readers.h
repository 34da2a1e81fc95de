#pragma once

#include <string>

#include "common/index/coi.h"
#include "common/index/community_set.h"
#include "common/index/tag_lists.h"
#include "common/vectors/matrix.h"
#include "storage/tables/tables.h"

// Reads format 1, and derives from it in memory the views that format 2 stores. Unless it says
// otherwise, the caller has checked that the version has the table.
namespace coterie::format1 {

// A table from numbers below `rows` to arc lists.
absl::StatusOr<Graph> ReadArcLists(const IndexVersion& version, const std::string& name,
                                   uint32_t rows, uint32_t columns);

absl::StatusOr<Catalog> ReadCatalog(const IndexVersion& version, Kind kind);

// Fails with FAILED_PRECONDITION if no stage kept them.
absl::StatusOr<GivenLinks> ReadLinks(const IndexVersion& version, Kind kind);

absl::StatusOr<GraphAndTree> ReadGraphTables(const IndexVersion& version, Kind kind);
absl::StatusOr<Matrix> ReadEmbedding(const IndexVersion& version, Kind kind);
absl::StatusOr<ModuleTree> ReadModules(const IndexVersion& version, Kind kind);
absl::StatusOr<TextIndex> ReadText(const IndexVersion& version, Kind kind);

absl::StatusOr<TagDirectory> ReadTagDirectory(const IndexVersion& version);
absl::StatusOr<TagNetwork> ReadTagNetwork(const IndexVersion& version, const TagListSource& lists);
absl::StatusOr<CoiIndex> ReadCois(const IndexVersion& version);
absl::StatusOr<CommunityTables> ReadCommunities(const IndexVersion& version,
                                                const CommunityFamily& family);

}  // namespace coterie::format1
