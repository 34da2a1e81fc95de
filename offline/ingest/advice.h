#pragma once

#include <functional>

#include "absl/status/status.h"

#include "offline/ingest/read/row_sink.h"

namespace coterie {

// Reads the start of the table again, with other flags.
using TrialReading = std::function<absl::Status(const TableFile& file, const RowVisitor& visit)>;

// `failure`, followed by the first of its cures that gives a sensible table in a trial, and by that
// table's first row. Where a cure leads to another failure, it is tried together with the cures of
// that one. If none will do, no flag is offered.
absl::Status WithAdvice(const absl::Status& failure, const Schema& schema, const TableFile& file,
                        const TrialReading& read);

}  // namespace coterie
