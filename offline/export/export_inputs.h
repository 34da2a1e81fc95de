#pragma once

#include "absl/status/status.h"

#include "offline/export/row_writer.h"
#include "storage/versions/index_version.h"

// Gives back the input that a version keeps, in tables that `coterie-index build` reads. Each fails
// with FAILED_PRECONDITION if the version lacks its table, as all of format 1 do.

namespace coterie {

// Links that were read as undirected come once for each pair.
absl::Status ExportLinks(const IndexVersion& version, Kind kind, const RowWriter& out);
absl::Status ExportInterests(const IndexVersion& version, Kind kind, const RowWriter& out);
absl::Status ExportTaggings(const IndexVersion& version, Kind kind, const RowWriter& out);
absl::Status ExportEntities(const IndexVersion& version, Kind kind, const RowWriter& out);

}  // namespace coterie
