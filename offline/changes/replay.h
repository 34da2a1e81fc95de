#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "common/mpi/communicator.h"
#include "coterie/v1/manifest.pb.h"
#include "offline/dataset.h"
#include "offline/pipeline/build_options.h"

namespace coterie {

struct Replayed {
  uint64_t changes = 0;
  // As in EditedDataset. Empty if there were no changes.
  ByKind<std::vector<uint32_t>> numbers;
  std::map<std::string, uint64_t> rows_changed;
};

// Makes the log's changes to `dataset`, which holds those up to `manifest.sequence()`, and moves
// that to the end of the log. The root rank reads the log for all. A
// build needs no log, and an update fails without one. `fingerprint` is that of the version which
// `dataset` is from, if any.
absl::StatusOr<Replayed> ReplayChanges(const BuildOptions& options, Communicator& communicator,
                                       Dataset& dataset, v1::Manifest& manifest,
                                       std::optional<uint32_t> fingerprint);

}  // namespace coterie
