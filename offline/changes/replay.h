#pragma once

#include "absl/status/statusor.h"

#include "common/mpi/communicator.h"
#include "coterie/v1/manifest.pb.h"
#include "offline/dataset.h"
#include "offline/pipeline/build_options.h"

namespace coterie {

// Makes the log's changes to `dataset`, which holds those up to `manifest.sequence()`, and moves
// that to the end of the log. Returns how many it made. The root rank reads the log for all. A
// build needs no log, and an update fails without one.
absl::StatusOr<uint64_t> ReplayChanges(const BuildOptions& options, Communicator& communicator,
                                       Dataset& dataset, v1::Manifest& manifest);

}  // namespace coterie
