#pragma once

#include "absl/status/status.h"

#include "common/base/ids.h"
#include "offline/export/row_writer.h"
#include "storage/versions/index_version.h"

// The exports of stored communities. Each takes a graph, which only that of co-cited ones goes by.

namespace coterie {

// These three have all kinds but the perfect co-cited ones. The first two leave out what is hidden.
absl::Status ExportCommunities(const IndexVersion& version, Kind graph, const RowWriter& out);
absl::Status ExportMemberships(const IndexVersion& version, Kind graph, const RowWriter& out);
absl::Status ExportCommunityEvents(const IndexVersion& version, Kind graph, const RowWriter& out);

absl::Status ExportOverlap(const IndexVersion& version, Kind graph, const RowWriter& out);
absl::Status ExportCoCited(const IndexVersion& version, Kind graph, const RowWriter& out);
absl::Status ExportPerfect(const IndexVersion& version, Kind graph, const RowWriter& out);

}  // namespace coterie
