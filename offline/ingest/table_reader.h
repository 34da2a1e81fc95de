#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "coterie/v1/manifest.pb.h"
#include "offline/ingest/row_sink.h"
#include "offline/progress_callback.h"

namespace coterie {

// How a table was read.
struct TableRecord {
  v1::Manifest::Input input;
  std::string first_rows;  // In words, each on a line. The index does not keep them.
  std::vector<std::string> attribute_names;
};

// Streams the rows of a table's files, in any format, to `visit`. Every error names the flag and
// the file, and the line if there is one.
absl::StatusOr<TableRecord> ReadTable(InputTable table, const TableFile& file,
                                      const RowVisitor& visit,
                                      const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
