#pragma once

#include "absl/status/statusor.h"

#include "coterie/v1/manifest.pb.h"
#include "offline/build_options.h"
#include "offline/progress.h"

namespace coterie {

// Reads the tables, runs the stages, and publishes the result as the next version in `options.out`.
// If it fails, the published version stays as it was.
absl::StatusOr<v1::Manifest> BuildIndex(const BuildOptions& options, Progress& progress);

}  // namespace coterie
