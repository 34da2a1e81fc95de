#pragma once

#include "absl/status/statusor.h"

#include "offline/dataset.h"
#include "storage/versions/index_version.h"

namespace coterie {

// The tables that `version` was built from. These fail with FAILED_PRECONDITION on format 1.
absl::StatusOr<Dataset> ReadDataset(const IndexVersion& version, Communicator& communicator);
absl::StatusOr<Dataset> ReadDatasetWithoutLinks(const IndexVersion& version);

// Gives the live and the stored events of `dataset`, which `before` made, the meanings of `now`.
void Reinterpret(const FeedbackRules& before, const FeedbackRules& now, Dataset& dataset);

}  // namespace coterie
