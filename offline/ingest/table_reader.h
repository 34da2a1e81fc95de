#pragma once

#include <array>
#include <functional>
#include <string_view>

#include "absl/status/statusor.h"

#include "coterie/v1/manifest.pb.h"
#include "offline/ingest/schema.h"
#include "offline/progress_callback.h"

namespace coterie {

// A row of data that has passed the checks of its roles. Its text is valid during one visit.
struct Row {
  std::array<std::string_view, 4> values;  // By role. Empty where an optional one is absent.
  float weight = 1;

  std::string_view operator[](size_t role) const { return values[role]; }
};

using RowVisitor = std::function<void(const Row&)>;

// Streams a table's rows to `visit`, and returns the record of how the file was read. It stops at
// the first bad row. Every error names the flag and the file, and the line if there is one.
absl::StatusOr<v1::Manifest::Input> ReadTable(InputTable table, const TableFile& file,
                                              const RowVisitor& visit,
                                              const ProgressCallback& progress = IgnoreProgress);

// Notes something like "3 rows dropped" in `input`, unless the count is 0.
void AddNotice(v1::Manifest::Input& input, uint64_t count, std::string_view noun,
               std::string_view fate);

}  // namespace coterie
