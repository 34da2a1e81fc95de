#include "storage/versions/retention.h"

#include <algorithm>

#include "fmt/ranges.h"

#include "common/base/status.h"
#include "storage/versions/index_folder.h"
#include "storage/versions/index_version.h"
#include "storage/versions/verify.h"

namespace coterie {

absl::StatusOr<uint32_t> RollBack(const Path& index, std::optional<uint32_t> to) {
  ASSIGN_OR_RETURN(const VersionsLock lock, LockVersions(index));
  ASSIGN_OR_RETURN(const std::vector<uint32_t> versions, ListVersions(index));
  if (!to) {
    ASSIGN_OR_RETURN(const uint32_t current, CurrentVersion(index));
    const auto later = std::ranges::lower_bound(versions, current);
    if (later == versions.begin())
      return FailedPrecondition("{} has no version before {}; build a new one", index.string(),
                                current);
    to = *(later - 1);
  }
  if (!std::ranges::binary_search(versions, *to)) {
    return NotFound("{} has no version {}; choose from [{}]", index.string(), *to,
                    fmt::join(versions, ", "));
  }
  const absl::StatusOr<IndexVersion> version = OpenVersion(VersionFolder(index, *to));
  RETURN_IF_ERROR(At(fmt::format("version {} is not published, and --to names another", *to),
                     version.ok() ? Verify(*version) : version.status()));
  RETURN_IF_ERROR(SetCurrentVersion(index, *to));
  return *to;
}

absl::StatusOr<std::vector<uint32_t>> Prune(const Path& index, uint32_t keep) {
  ASSIGN_OR_RETURN(const VersionsLock lock, LockVersions(index));
  ASSIGN_OR_RETURN(const uint32_t current, CurrentVersion(index));
  ASSIGN_OR_RETURN(std::vector<uint32_t> versions, ListVersions(index));
  versions.resize(versions.size() - std::min<size_t>(keep, versions.size()));
  std::erase(versions, current);

  // A version is renamed first, so that half of one is never left under its own name.
  const Path doomed = index / ".pruning";
  const auto clear = [&] {
    std::error_code error;
    std::filesystem::remove_all(doomed, error);
    return error ? FileError("delete", doomed, error.value()) : absl::OkStatus();
  };
  RETURN_IF_ERROR(clear());
  for (const uint32_t version : versions) {
    RETURN_IF_ERROR(RenameDurably(VersionFolder(index, version), doomed));
    RETURN_IF_ERROR(clear());
  }
  return versions;
}

absl::Status TrimChanges(const Path& index, ChangeLog& log, std::chrono::seconds keep) {
  // Versions that come meanwhile hold no less, or else replay whatever the log has left.
  ASSIGN_OR_RETURN(const std::vector<uint32_t> versions, ListVersions(index));
  std::optional<Sequence> in_all;
  for (const uint32_t version : versions) {
    ASSIGN_OR_RETURN(const v1::Manifest manifest, ReadManifest(VersionFolder(index, version)));
    RETURN_IF_ERROR(StartOfReplay(log, manifest.sequence()).status());
    in_all = std::min(in_all.value_or(manifest.sequence()), manifest.sequence());
  }
  return log.Trim(in_all.value_or(0), keep);
}

}  // namespace coterie
