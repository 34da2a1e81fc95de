#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/files/files.h"

// An index folder holds numbered versions, and a CURRENT file that names the published one.
namespace coterie {

// As in "000042": the name of a version's folder, and what CURRENT holds.
std::string VersionName(uint32_t version);
std::optional<uint32_t> ParseVersionName(std::string_view name);

Path VersionFolder(const Path& index, uint32_t version);

// The versions on disk, published or not, in ascending order.
absl::StatusOr<std::vector<uint32_t>> ListVersions(const Path& index);

// Fails with NOT_FOUND if nothing has been published.
absl::StatusOr<uint32_t> CurrentVersion(const Path& index);

// Atomic: a reader, even after a crash, finds either the old version or this one.
absl::Status SetCurrentVersion(const Path& index, uint32_t version);

// Waits until no other process is adding, choosing or deleting a version, and keeps them from it
// while the result lives.
absl::StatusOr<File> LockVersions(const Path& index);

}  // namespace coterie
