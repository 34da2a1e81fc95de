#pragma once

#include "absl/status/status.h"

#include "coterie/v1/manifest.pb.h"
#include "offline/dataset.h"
#include "storage/versions/index_version.h"

namespace coterie {

// Fails with FAILED_PRECONDITION, and names --allow-shrink, if a build would publish what looks
// like a broken export: a table with under half the rows of the published one, or none, or without
// one of its attributes. `dataset` has the live changes already.
absl::Status CheckNotShrunken(const IndexVersion& published, const v1::Manifest& manifest,
                              const Dataset& dataset);

// An attribute of `published` that only live changes gave keeps its name when it has no value left,
// so that the filters which use it go on working.
absl::Status KeepLiveAttributeNames(const IndexVersion& published, Dataset& dataset);

}  // namespace coterie
