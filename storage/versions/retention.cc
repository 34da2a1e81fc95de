#include "storage/versions/retention.h"

#include <fcntl.h>

#include <algorithm>

#include "fmt/ranges.h"

#include "common/base/status.h"
#include "storage/log/embedded/embedded_log.h"
#include "storage/log/log_match.h"
#include "storage/log/open_log.h"
#include "storage/tables/feedback_tables.h"
#include "storage/versions/index_folder.h"
#include "storage/versions/index_version.h"
#include "storage/versions/verify.h"

namespace coterie {
namespace {

absl::Status CheckFitToPublish(const Path& index, uint32_t number, ChangeLog* log) {
  ASSIGN_OR_RETURN(const IndexVersion version, OpenVersion(VersionFolder(index, number)));
  RETURN_IF_ERROR(log != nullptr ? StartOfReplay(*log, version.manifest).status()
                                 : CheckNotStale(version.manifest, index));
  return Verify(version);
}

// The last change that is in every version which can be served with `log`.
absl::StatusOr<Sequence> HeldByAll(const Path& index, ChangeLog& log) {
  ASSIGN_OR_RETURN(const uint32_t current, CurrentVersion(index));
  const Path folder = VersionFolder(index, current);
  ASSIGN_OR_RETURN(const v1::Manifest published, ReadManifest(folder));
  ASSIGN_OR_RETURN(LogPosition least, StartOfReplay(log, published));
  RETURN_IF_ERROR(ClaimLog(log, published.has_log(), StampOf(published).fingerprint,
                           [&]() -> absl::StatusOr<DataTables> {
                             ASSIGN_OR_RETURN(const IndexVersion version, OpenVersion(folder));
                             return ReadDataTables(version);
                           }));
  // Versions that come meanwhile hold no less, or else replay whatever the log has left.
  ASSIGN_OR_RETURN(const std::vector<uint32_t> versions, ListVersions(index));
  for (const uint32_t version : versions) {
    ASSIGN_OR_RETURN(const v1::Manifest manifest, ReadManifest(VersionFolder(index, version)));
    const absl::StatusOr<LogPosition> start = StartOfReplay(log, manifest);
    if (absl::IsUnavailable(start.status())) return start.status();
    if (start.ok() && start->sequence < least.sequence) least = *start;
  }
  return least.sequence;
}

// So that a build which has only the log still knows them.
absl::Status CopyRemovalsToLog(const Path& index, ChangeLog& log) {
  const stored::Removals kept = log.ReadRemovals().value_or(stored::Removals());
  ASSIGN_OR_RETURN(const v1::Manifest published, PublishedManifest(index));
  if (published.sequence() <= kept.sequence()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const IndexVersion version, OpenCurrentVersion(index));
  ASSIGN_OR_RETURN(const PastChanges past, ReadPastChanges(version));
  if (past.removals.empty()) return absl::OkStatus();
  return log.WriteRemovals(RemovalsOf(past, version.manifest.sequence()));
}

absl::Status EraseEarlierLog(const Path& index, const LogState& successor,
                             std::chrono::seconds keep) {
  std::unique_ptr<ChangeLog> earlier = OpenEmbeddedLogBesideServer({}, index);
  if (earlier == nullptr) return absl::OkStatus();
  ASSIGN_OR_RETURN(const LogState state, earlier->Inspect());
  earlier.reset();
  if (!IsSettled(successor, MarkOf({}, state, state.end))) {
    return FailedPrecondition(
        "it has changes that the log in PostgreSQL lacks; delete its folder if they are not "
        "wanted");
  }
  return state.end.time > LogTimeNow() - keep ? absl::OkStatus() : EraseEmbeddedLog(index);
}

}  // namespace

absl::StatusOr<uint32_t> RollBack(const Path& index, std::optional<uint32_t> to, ChangeLog* log) {
  ASSIGN_OR_RETURN(const File lock, LockVersions(index));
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
  RETURN_IF_ERROR(At(fmt::format("version {} is not published, and --to names another", *to),
                     CheckFitToPublish(index, *to, log)));
  RETURN_IF_ERROR(SetCurrentVersion(index, *to));
  return *to;
}

absl::StatusOr<Pruned> Prune(const Path& index, uint32_t keep, std::chrono::seconds wait) {
  ASSIGN_OR_RETURN(const File lock, LockVersions(index));
  ASSIGN_OR_RETURN(const uint32_t current, CurrentVersion(index));
  ASSIGN_OR_RETURN(std::vector<uint32_t> versions, ListVersions(index));
  versions.resize(versions.size() - std::min<size_t>(keep, versions.size()));
  std::erase(versions, current);

  // A version is renamed first, so that half of one is never left under its own name.
  const Path doomed = index / ".pruning";
  RETURN_IF_ERROR(RemoveAll(doomed));
  Pruned pruned;
  const auto end = std::chrono::steady_clock::now() + wait;
  for (const uint32_t version : versions) {
    const Path folder = VersionFolder(index, version);
    // Nobody can have opened one whose manifest is gone.
    if (const auto unused =
            TryToLock(ManifestPath(folder), O_RDWR, end - std::chrono::steady_clock::now());
        unused.ok() && !unused->has_value()) {
      pruned.leftovers.push_back(fmt::format(
          "version {} stays, as a process has it open; prune again once every server has the "
          "published one",
          version));
      continue;
    }
    RETURN_IF_ERROR(RenameDurably(folder, doomed));
    RETURN_IF_ERROR(RemoveAll(doomed));
    pruned.deleted.push_back(version);
  }
  return pruned;
}

absl::StatusOr<Trimmed> TrimChanges(const Path& index, ChangeLog& log, std::chrono::seconds keep) {
  ASSIGN_OR_RETURN(const Sequence through, HeldByAll(index, log));
  RETURN_IF_ERROR(CopyRemovalsToLog(index, log));
  ASSIGN_OR_RETURN(const LogState before, log.Inspect());
  ASSIGN_OR_RETURN(Leftovers leftovers, log.Trim(through, keep));
  RETURN_IF_ERROR(NoteTrimmed(log, index));
  ASSIGN_OR_RETURN(const LogState after, log.Inspect());
  const absl::Status earlier =
      log.place().is_postgres() ? EraseEarlierLog(index, after, keep) : absl::OkStatus();
  if (!earlier.ok())
    leftovers.push_back(fmt::format("the embedded change log stays: {}", Message(earlier)));
  return Trimmed{after.trimmed.sequence - before.trimmed.sequence,
                 after.end.sequence - after.trimmed.sequence, std::move(leftovers)};
}

}  // namespace coterie
