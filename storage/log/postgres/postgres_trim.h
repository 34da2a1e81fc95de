#pragma once

#include <chrono>

#include "storage/log/postgres/log_table.h"

namespace coterie {

// ChangeLog::Trim, for the table's owner. Deleted rows stay in PostgreSQL's files until the table
// is written anew, during which writes wait. So that is done if little is left, or `keep` is 0.
absl::StatusOr<Leftovers> TrimLogTable(PostgresConnection& connection, const LogTable& table,
                                       Sequence through, std::chrono::seconds keep);

}  // namespace coterie
