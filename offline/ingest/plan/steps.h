// The steps by which the planner finds a table's header, its columns, and how they are spelled.
#pragma once

#include <optional>
#include <string_view>

#include "absl/status/statusor.h"

#include "offline/ingest/plan/column_names.h"
#include "offline/ingest/plan/sample.h"
#include "offline/ingest/plan/table_plan.h"

namespace coterie {

struct Header {
  Names names;                     // One for each column. That of R's row names is empty.
  const SampleRow* row = nullptr;  // Null if the names are in a comment, or are implied.
};

// The header of a sample that has rows, if there is one. It points into the sample. Fails where a
// row could be a header or data.
absl::StatusOr<std::optional<Header>> FindHeader(const Sample& sample, const Schema& schema,
                                                 const TableFile& file);

// That error.
absl::Status HeaderOrData(const SampleRow& row, const Schema& schema);

// Gives each role its columns in a `plan` that has its names and its width: by --TABLE-columns, by
// the names, or with no names by position. `rows` are the first rows of data, and `is_whole` says
// that there are no others. Their values may confirm a column or refuse it, and never choose one.
absl::Status PlanColumns(SampleRows rows, bool is_whole, const Schema& schema,
                         const TableFile& file, TablePlan& plan);

// The column for a key that a later row of JSON Lines may have. It is added if it is new.
size_t ExpectKey(std::string_view key, TablePlan& plan);

// Decides how the cells spell weights, times and lists, in a `plan` that has its columns. `rows`
// are the first rows of data. Fails, and names a flag, where they could be read in two ways.
absl::Status PlanCellStyles(SampleRows rows, const Schema& schema, const TableFile& file,
                            TablePlan& plan);

// Fails if a column that has its role by position alone plainly holds something else. Adds a notice
// for an ignored column that seems to be meant.
absl::Status ConfirmColumns(SampleRows rows, const Schema& schema, const TableFile& file,
                            TablePlan& plan);

}  // namespace coterie
