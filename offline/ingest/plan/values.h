// What the values in the first rows show about the columns that a plan has chosen.
#pragma once

#include "absl/status/status.h"

#include "offline/ingest/plan/sample.h"
#include "offline/ingest/plan/table_plan.h"

namespace coterie {

// Decides how the cells spell weights, times and lists, in a `plan` that has its columns. `rows`
// are the first rows of data. Fails, and names a flag, where they could be read in two ways.
absl::Status PlanCellStyles(SampleRows rows, const Schema& schema, const TableFile& file,
                            TablePlan& plan);

// Fails if a column that has its role by position alone plainly holds something else. Adds a notice
// for an ignored column that seems to be meant.
absl::Status ConfirmColumns(SampleRows rows, const Schema& schema, const TableFile& file,
                            TablePlan& plan);

}  // namespace coterie
