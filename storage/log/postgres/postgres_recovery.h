#pragma once

#include <memory>

#include "storage/log/log_contents.h"

namespace coterie {

// The role must own the table, or be allowed to make it if it is missing.
absl::StatusOr<std::unique_ptr<RecoverableLog>> OpenPostgresLogToRecover(const LogPlace& place);

}  // namespace coterie
