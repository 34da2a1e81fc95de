#pragma once

#include <optional>

#include "absl/status/statusor.h"

#include "offline/ingest/plan/column_names.h"
#include "offline/ingest/plan/sample.h"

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

}  // namespace coterie
