#pragma once

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "common/mpi/communicator.h"
#include "coterie/v1/manifest.pb.h"
#include "offline/dataset.h"
#include "offline/pipeline/build_options.h"
#include "storage/versions/index_version.h"

// Both bring `dataset` and `manifest` up to the end of the log, which the root rank reads for all.
namespace coterie {

struct Replayed {
  uint64_t changes = 0;  // From the log.
  // Of an update, as in EditedDataset.
  ByKind<std::vector<uint32_t>> numbers;
  std::map<std::string, uint64_t> rows_changed;
};

// For an update, whose `dataset` is that of `published`. It fails without a log, unless it is full.
absl::StatusOr<Replayed> ReplayOverVersion(const BuildOptions& options, Communicator& communicator,
                                           const IndexVersion& published, Dataset& dataset,
                                           v1::Manifest& manifest);

// For a build, whose `dataset` is that of the files. It takes in what `published` has from live
// changes too. That is the root rank's, and may be null.
absl::StatusOr<Replayed> ReplayOverFiles(const BuildOptions& options, Communicator& communicator,
                                         const IndexVersion* published, Dataset& dataset,
                                         v1::Manifest& manifest);

}  // namespace coterie
