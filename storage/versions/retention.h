#pragma once

#include <chrono>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/files/files.h"
#include "storage/log/change_log.h"

namespace coterie {

// All are safe beside a running server, and beside a build.

// Publishes an earlier version again: `to`, or else the newest one before the published one. It
// must verify, and must not lack changes that are gone, by `log` if that is not null and else by
// what the folder knows. Returns its number.
absl::StatusOr<uint32_t> RollBack(const Path& index, std::optional<uint32_t> to, ChangeLog* log);

struct Pruned {
  std::vector<uint32_t> deleted;
  Leftovers leftovers;
};

// Deletes all versions but the published one and the `keep` newest. `keep` is at least 1, so no
// number is ever used twice. It leaves one that a process still has open after `wait`.
absl::StatusOr<Pruned> Prune(const Path& index, uint32_t keep, std::chrono::seconds wait);

struct Trimmed {
  uint64_t erased = 0;
  uint64_t left = 0;
  Leftovers leftovers;
};

// Erases the changes that are older than `keep`, and that every version in the folder holds which
// can be served with `log`. The published one must be such. After a move to PostgreSQL, it erases
// the embedded log likewise.
absl::StatusOr<Trimmed> TrimChanges(const Path& index, ChangeLog& log, std::chrono::seconds keep);

}  // namespace coterie
