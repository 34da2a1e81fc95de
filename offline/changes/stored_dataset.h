#pragma once

#include "absl/status/statusor.h"

#include "offline/dataset.h"
#include "storage/versions/index_version.h"

namespace coterie {

// The tables that `version` was built from. Fails with FAILED_PRECONDITION on format 1.
absl::StatusOr<Dataset> ReadDataset(const IndexVersion& version,
                                    Communicator& communicator = SingleProcess());

}  // namespace coterie
