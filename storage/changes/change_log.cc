#include "storage/changes/change_log.h"

#include "common/base/status.h"
#include "coterie/v1/changes.pb.h"
#include "storage/changes/embedded/embedded_log.h"
#include "storage/changes/embedded/log_database.h"
#include "storage/changes/postgres/postgres_log.h"
#include "storage/versions/index_folder.h"
#include "storage/versions/manifest.h"

namespace coterie {
namespace {

Path EmbeddedFolder(const Path& index) { return index / "changes"; }

absl::StatusOr<Sequence> PublishedSequence(const Path& index) {
  const absl::StatusOr<uint32_t> version = CurrentVersion(index);
  if (absl::IsNotFound(version.status())) return 0;
  RETURN_IF_ERROR(version.status());
  ASSIGN_OR_RETURN(const v1::Manifest manifest, ReadManifest(VersionFolder(index, *version)));
  return manifest.sequence();
}

absl::Status TrimmedAway(Sequence after) {
  return FailedPrecondition(
      "the change log no longer holds the changes after {}; publish a version that has them",
      after);
}

}  // namespace

absl::Status LogEntry::Parse(v1::ApplyChangesRequest& request) const {
  if (request.ParseFromArray(changes.data(), static_cast<int>(changes.size())) &&
      first + request.changes_size() == last + 1)
    return absl::OkStatus();
  return DataLoss("the change log is damaged at sequence {}; restore it from a backup", first);
}

absl::Status ChangeLog::Read(Sequence after, const Visitor& visit) {
  return Scan(after, [&](const LogEntry& entry) {
    if (entry.first != after + 1 || entry.changes.empty()) return TrimmedAway(after);
    after = entry.last;
    return visit(entry);
  });
}

absl::StatusOr<Sequence> StartOfReplay(ChangeLog& log, Sequence held) {
  ASSIGN_OR_RETURN(const LogBounds bounds, log.Bounds());
  if (held == 0) return bounds.trimmed;  // It was built from files alone.
  if (held < bounds.trimmed) return TrimmedAway(held);
  if (held <= bounds.last) return held;
  return FailedPrecondition(
      "the index holds changes up to {}, and the change log ends at {}; name the log that it was "
      "built with, or remove this one to start anew from the index",
      held, bounds.last);
}

absl::StatusOr<std::unique_ptr<ChangeLog>> OpenChangeLog(const std::string& place,
                                                         const Path& index, LogUser user) {
  const Path folder = EmbeddedFolder(index);
  if (place == kEmbedded && user == LogUser::kIndexer) return OpenEmbeddedLogBesideServer(folder);
  ASSIGN_OR_RETURN(const Sequence start, PublishedSequence(index));
  if (place != kEmbedded) return OpenPostgresLog(place, start);
  RETURN_IF_ERROR(CurrentVersion(index).status());
  return OpenEmbeddedLog(folder, start);
}

bool HasEmbeddedLog(const Path& index) { return LogDatabase::Exists(EmbeddedFolder(index)); }

absl::Status CheckLogFormat(uint64_t format) {
  if (format <= kLogFormat) return absl::OkStatus();
  return FailedPrecondition(
      "the change log is in format {}, and this release reads up to {}; upgrade Coterie", format,
      kLogFormat);
}

}  // namespace coterie
