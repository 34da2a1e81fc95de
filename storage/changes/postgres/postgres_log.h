#pragma once

#include <memory>
#include <string>

#include "storage/changes/change_log.h"

namespace coterie {

// The log in the table coterie_changes, which any number of processes share. If the table is not
// there, it is made, and starts after `start`.
absl::StatusOr<std::unique_ptr<ChangeLog>> OpenPostgresLog(const std::string& url, Sequence start);

}  // namespace coterie
