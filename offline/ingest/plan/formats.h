// Which format a file is in. One that is not read may split into fields without complaint, and
// index as nonsense, so it is refused by name, with a way to convert the file at `path`.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "offline/ingest/plan/sample.h"
#include "offline/ingest/plan/table_plan.h"

namespace coterie {

// Fails if a file that starts with `bytes` is a workbook, a database or the like.
absl::Status CheckIsText(std::string_view bytes, const Schema& schema, std::string_view path);

// A plan with only the format, the quoting, and what those imply. `sample` is `head`, split as CSV.
absl::StatusOr<TablePlan> PlanFormat(const Head& head, const Sample& sample, const Schema& schema,
                                     const TableFile& file, std::string_view path);

// The values of --TABLE-format.
std::vector<std::string> FormatNames();

}  // namespace coterie
