#pragma once

#include <optional>

#include "absl/status/statusor.h"

#include "offline/ingest/plan/column_names.h"
#include "offline/ingest/plan/sample.h"

namespace coterie {

struct Header {
  Names names;                // One for each column. That of R's row names is empty.
  std::optional<size_t> row;  // Among the sample's rows. None if the header is a comment.
};

// The header of a sample that has rows, if there is one. It does not guess: where a row could be a
// header or data, it fails, with cures.
absl::StatusOr<std::optional<Header>> FindHeader(const TableSample& sample, const Schema& schema,
                                                 const TableFile& file);

// That error.
absl::Status HeaderOrData(const SampleRow& row);

// Whether the first of `rows` has signs of a header that are too weak to stop for.
bool MayBeHeader(SampleRows rows);

}  // namespace coterie
