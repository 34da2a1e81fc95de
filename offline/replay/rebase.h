#pragma once

#include <cstdint>

#include "absl/status/statusor.h"

#include "common/index/interactions.h"
#include "common/index/past_changes.h"
#include "common/mpi/communicator.h"
#include "offline/dataset.h"
#include "offline/ingest/ingest.h"

namespace coterie {

// All that live changes have given a data set, in the numbers of `ids`.
struct LiveRecord {
  ByKind<StringArray> ids;
  Interactions interactions;
  PastChanges past;
  // Whether the interactions include what the files had when the changes came.
  uint8_t knows_earlier_files = 0;
  Micros exported_at = kNoTime;  // Of the new files, if that is known.
};

// `files` as they would be if they had had the changes of `live`, which the root rank gives. What
// both have counts once. Fails with FAILED_PRECONDITION if it cannot tell what that is.
absl::StatusOr<Dataset> Rebase(Dataset files, LiveRecord live, const IngestOptions& input,
                               Communicator& communicator);

}  // namespace coterie
