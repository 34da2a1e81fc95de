#pragma once

#include "absl/status/status.h"

#include "offline/export/row_writer.h"
#include "storage/versions/index_version.h"

// Gives back the input that a version keeps, in tables that `coterie-index build` reads as they
// were. One that the version lacks is only a header. Each fails with FAILED_PRECONDITION on
// format 1.

namespace coterie {

// Links that were read as undirected come once for each pair, with a column that says so.
absl::Status ExportLinks(const IndexVersion& version, Kind kind, const RowWriter& out);
absl::Status ExportInterests(const IndexVersion& version, Kind kind, const RowWriter& out);
absl::Status ExportTaggings(const IndexVersion& version, Kind kind, const RowWriter& out);
// Each attribute is a further column, headed by its name and type.
absl::Status ExportEntities(const IndexVersion& version, Kind kind, const RowWriter& out);
// Without the classes that have items and no relatives, which ExportItemClasses names.
absl::Status ExportTaxonomy(const IndexVersion& version, Kind kind, const RowWriter& out);
absl::Status ExportItemClasses(const IndexVersion& version, Kind kind, const RowWriter& out);

}  // namespace coterie
