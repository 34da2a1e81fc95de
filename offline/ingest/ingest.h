#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "common/mpi/communicator.h"
#include "offline/dataset.h"
#include "offline/ingest/load/feedback_collector.h"
#include "offline/ingest/schema.h"
#include "offline/ingest/table_record.h"
#include "offline/progress_callback.h"

namespace coterie {

struct IngestOptions {
  std::map<InputTable, TableFile> files;
  bool undirected = false;
  FeedbackRules rules;
  std::optional<Repeats> repeats;  // Of interests. Default: kAdd.
  std::string item_vectors;        // A path, or empty.
};

struct Ingested {
  Dataset dataset;
  std::vector<TableRecord> tables;
  std::optional<double> dislike_below;  // As it was given, or else by the scale of the ratings.
};

// Reads the tables into a Dataset. Repeated rows add up their weights; self-loops and rows of
// weight 0 are dropped, and their entities stay. Each of these is counted in a notice.
//
// The ranks divide the tables of links. Each reads the others whole.
absl::StatusOr<Ingested> Ingest(const IngestOptions& options,
                                Communicator& communicator = SingleProcess(),
                                const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
