#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"

#include "storage/files/files.h"

namespace coterie {

// gRPC deletes a `unix:` path when it binds and when it stops, whoever listens there. This fails
// with UNAVAILABLE if another server does, and keeps others away while the result lives. It gives
// nothing for any other sort of address.
absl::StatusOr<std::optional<File>> LockSocket(const std::string& address);

}  // namespace coterie
