#pragma once

#include "absl/status/statusor.h"

#include "offline/ingest/read/row_sink.h"
#include "offline/ingest/table_record.h"
#include "offline/progress_callback.h"

namespace coterie {

// Streams the rows of a table's files, in any format, to `visit`. Every error names the flag and
// the file, and the line if there is one.
absl::StatusOr<TableRecord> ReadTable(InputTable table, const TableFile& file,
                                      const RowVisitor& visit,
                                      const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
