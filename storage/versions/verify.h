#pragma once

#include "absl/status/status.h"

#include "storage/versions/index_version.h"

namespace coterie {

// Reads every table in full: its checksum must match the manifest's, and its content must decode
// and fit the other tables. Fails with DATA_LOSS.
absl::Status Verify(const IndexVersion& version);

}  // namespace coterie
