#pragma once

#include <optional>
#include <string_view>

#include "absl/status/status.h"

#include "offline/ingest/plan/table_plan.h"

namespace coterie {

// Decides which column has each role, where `layout` has its header or is known to have none.
// `rows` are the first rows of data. Fails, with cures, where that would be a guess.
absl::Status AssignColumns(SampleRows rows, const Schema& schema, const TableFile& file,
                           TableLayout& layout);

// The column that --TABLE-columns means by `name`.
std::optional<size_t> ColumnNamed(const Names& header, std::string_view name);

// The weight or text that a column of this name would be.
std::optional<size_t> OptionalRoleNamed(const std::string& name, const Schema& schema);

}  // namespace coterie
