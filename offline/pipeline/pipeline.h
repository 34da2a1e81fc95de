#pragma once

#include <string>

#include "absl/status/statusor.h"

#include "common/mpi/communicator.h"
#include "coterie/v1/manifest.pb.h"
#include "offline/pipeline/build_options.h"
#include "offline/pipeline/progress.h"

namespace coterie {

// Reads the tables, makes the log's changes to them, runs the stages that they allow, and has the
// root rank publish the result. On a failure the published index is untouched. An update that finds
// no changes publishes nothing unless it is full, and returns the published version's manifest.
struct BuildResult {
  v1::Manifest manifest;
  bool is_new = true;
};
absl::StatusOr<BuildResult> BuildIndex(const BuildOptions& options, Communicator& communicator,
                                       Progress& progress);

// Reads and checks the tables, and says how, with a few rows of each and the stages that a build
// would run. It writes nothing.
absl::StatusOr<std::string> DescribePlan(const BuildOptions& options);

}  // namespace coterie
