#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "coterie/v1/manifest.pb.h"
#include "offline/ingest/read/row_sink.h"
#include "offline/progress_callback.h"

namespace coterie {

// How a table was read.
struct TableRecord {
  v1::Manifest::Input input;
  std::string first_rows;  // In words, each on a line. The index does not keep them.
  std::vector<std::string> attribute_names;

  // Notes something like "3 rows dropped", unless the count is 0.
  void Note(uint64_t count, std::string_view noun, std::string_view fate);
};

// Fails unless all ranks have read the same bytes.
absl::Status CheckSameTable(const TableRecord& record, Communicator& communicator);

// Streams the rows of a table's files, in any format, to `visit`. Every error names the flag and
// the file, and the line if there is one. Every rank of `turns` must call it, and gets the same
// record.
absl::StatusOr<TableRecord> ReadTable(InputTable table, const TableFile& file,
                                      const RowVisitor& visit, Turns& turns,
                                      const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
