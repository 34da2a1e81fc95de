#pragma once

#include "absl/status/status.h"

#include "offline/ingest/plan/sample.h"
#include "offline/ingest/plan/table_plan.h"

namespace coterie {

// Gives each role its columns in a `plan` that has its names and its width: by --TABLE-columns, by
// the names, or with no names by position. `rows` are the first rows of data, and `is_whole` says
// that there are no others. Their values may confirm a column or refuse it, and never choose one.
absl::Status PlanColumns(SampleRows rows, bool is_whole, const Schema& schema,
                         const TableFile& file, TablePlan& plan);

// The column for a key that a later row of JSON Lines may have. It is added if it is new.
size_t ExpectKey(std::string_view key, TablePlan& plan);

}  // namespace coterie
