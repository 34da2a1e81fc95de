#pragma once

#include <string>

#include "absl/status/statusor.h"

#include "offline/ingest/plan/table_plan.h"
#include "offline/ingest/source/line_reader.h"

namespace coterie {

// One of the files of a table.
struct FileToPlan {
  std::string path;
  Head head;
  bool is_parquet = false;
  bool is_only_part = true;  // Whether no later file will keep its plan.
  // The plan of the file before, if there is one. A later part of a folder keeps it, since some are
  // too short to plan by. Another file takes only its names, if it was cut from the same table.
  const TablePlan* earlier = nullptr;
  bool is_later_part = false;
};

// Plans how to read a file by what it declares: its header's names, its format's own marks, and the
// flags in `file`. Fails where that would take a guess.
absl::StatusOr<TablePlan> PlanFile(const FileToPlan& start, const Schema& schema,
                                   const TableFile& file);

}  // namespace coterie
