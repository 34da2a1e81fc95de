#pragma once

#include <memory>

#include "storage/log/change_log.h"

namespace coterie {

// The log in a table, which any number of processes share. Unless it is for a server, it will do
// with a standby.
absl::StatusOr<std::unique_ptr<ChangeLog>> OpenPostgresLog(const LogPlace& place,
                                                           bool is_for_server,
                                                           const LogBeginning& beginning);

}  // namespace coterie
