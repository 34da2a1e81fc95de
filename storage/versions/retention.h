#pragma once

#include <chrono>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/changes/change_log.h"
#include "storage/files/files.h"

namespace coterie {

// All are safe beside a running server, and beside a build.

// Publishes an earlier version again, once it has verified: `to`, or else the newest one before the
// published one. Returns its number.
absl::StatusOr<uint32_t> RollBack(const Path& index, std::optional<uint32_t> to);

// Deletes all versions but the published one and the `keep` newest, and returns those deleted.
// `keep` is at least 1, so no number is ever used twice.
absl::StatusOr<std::vector<uint32_t>> Prune(const Path& index, uint32_t keep);

// Erases the changes that every version in the folder holds, and that are older than `keep`.
absl::Status TrimChanges(const Path& index, ChangeLog& log, std::chrono::seconds keep);

}  // namespace coterie
