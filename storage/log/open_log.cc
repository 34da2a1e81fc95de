#include "storage/log/open_log.h"

#include <algorithm>

#include "absl/strings/ascii.h"

#include "common/base/status.h"
#include "storage/log/embedded/embedded_log.h"
#include "storage/log/log_match.h"
#include "storage/log/postgres/postgres_log.h"
#include "storage/versions/index_folder.h"
#include "storage/versions/manifest.h"

namespace coterie {
namespace {

// With the prefix, the name of its table stays within PostgreSQL's 63 bytes.
constexpr size_t kMaxDatasetBytes = 40;

// What is known to have been acknowledged. The second release left no mark, but its embedded log
// tells as much.
absl::StatusOr<std::optional<LogMark>> AcknowledgedBefore(const LogPlace& place,
                                                          const Path& index) {
  std::optional<LogMark> mark = ReadMark(AcknowledgedPath(index));
  if (mark || !place.is_postgres()) return mark;
  const std::unique_ptr<ChangeLog> left = OpenEmbeddedLogBesideServer({}, index);
  if (left == nullptr) return mark;
  ASSIGN_OR_RETURN(const LogState state, left->Inspect());
  return MarkOf({}, state, state.end);
}

absl::StatusOr<LogState> FollowOnFromVersion(const LogPlace& place, const Path& index) {
  ASSIGN_OR_RETURN(const v1::Manifest version, PublishedManifest(index));
  RETURN_IF_ERROR(CheckNotStale(version, index));
  LogState state;
  state.trimmed = PositionOf(version).value_or(LogPosition{version.sequence(), LogTimeNow()});
  state.end = state.trimmed;
  state.header.set_id(RandomLogId());
  state.header.set_start(version.sequence());
  state.header.set_dataset(place.dataset);
  ASSIGN_OR_RETURN(const std::optional<LogMark> mark, AcknowledgedBefore(place, index));
  if (mark && !IsSettled(state, *mark)) return LacksAcknowledged(state, *mark);
  return state;
}

}  // namespace

LogInUse FindLogInUse(const Path& index) {
  const std::optional<LogMark> mark = ReadMark(AcknowledgedPath(index));
  const v1::Manifest version = PublishedManifest(index).value_or(v1::Manifest());
  // A server that cannot write to the folder leaves an old mark as it is.
  const bool goes_by_mark =
      mark && mark->position.time >= PositionOf(version).value_or(LogPosition()).time;
  if (goes_by_mark ? mark->is_postgres : version.log().in_postgresql())
    return LogInUse::kInPostgres;
  if (HasEmbeddedLog(index)) return LogInUse::kInFolder;
  // The second release did not record where a version's changes came from.
  const bool has_others = !mark && !version.has_log() && version.sequence() > 0;
  return has_others ? LogInUse::kInPostgres : LogInUse::kNoLog;
}

absl::StatusOr<v1::Manifest> PublishedManifest(const Path& index) {
  const absl::StatusOr<uint32_t> version = CurrentVersion(index);
  if (absl::IsNotFound(version.status())) return v1::Manifest();
  RETURN_IF_ERROR(version.status());
  return ReadManifest(VersionFolder(index, *version));
}

std::string CheckDatasetName(const std::string& name) {
  const auto is_plain = [](char c) { return absl::ascii_isalnum(c) || c == '_' || c == '-'; };
  if (!name.empty() && name.size() <= kMaxDatasetBytes && std::ranges::all_of(name, is_plain))
    return "";
  return fmt::format("{} is not a name of 1 to {} letters, digits, _ and -", Quoted(name),
                     kMaxDatasetBytes);
}

std::string DatasetOf(const Path& index) {
  std::string name = PublishedManifest(index).value_or(v1::Manifest()).dataset();
  if (name.empty()) name = ReadMark(AcknowledgedPath(index)).value_or(LogMark()).dataset;
  return CheckDatasetName(name).empty() ? name : "";
}

absl::StatusOr<LogPlace> CompletePlace(LogPlace place, const Path& index) {
  if (place.dataset.empty()) place.dataset = DatasetOf(index);
  if (!place.changes.empty() || FindLogInUse(index) != LogInUse::kInPostgres) return place;
  return FailedPrecondition(
      "the change log of {} is in PostgreSQL; give its URL with --changes or COTERIE_CHANGES",
      index.string());
}

absl::StatusOr<std::unique_ptr<ChangeLog>> OpenChangeLog(const LogPlace& given, const Path& index,
                                                         LogUser user) {
  ASSIGN_OR_RETURN(const LogPlace place, CompletePlace(given, index));
  const LogBeginning beginning = [&] { return FollowOnFromVersion(place, index); };
  std::unique_ptr<ChangeLog> log;
  if (user == LogUser::kServer) {
    ASSIGN_OR_RETURN(const v1::Manifest version, PublishedManifest(index));
    RETURN_IF_ERROR(CurrentVersion(index).status());
    if (!version.dataset().empty() && version.dataset() != place.dataset)
      return FailedPrecondition("--dataset is {}, and the index was built with {}; leave it out",
                                Quoted(place.dataset), Quoted(version.dataset()));
  }
  if (place.is_postgres()) {
    ASSIGN_OR_RETURN(log, OpenPostgresLog(place, user == LogUser::kServer, beginning));
  } else if (user == LogUser::kServer) {
    ASSIGN_OR_RETURN(log, OpenEmbeddedLog(place, index, beginning));
  } else {
    log = OpenEmbeddedLogBesideServer(place, index);
  }
  if (log == nullptr) return log;
  if (const std::optional<LogMark> mark = ReadMark(AcknowledgedPath(index)))
    RETURN_IF_ERROR(CheckHasAcknowledged(*log, *mark));
  return log;
}

absl::Status NoteTrimmed(ChangeLog& log, const Path& index) {
  ASSIGN_OR_RETURN(const LogState state, log.Inspect());
  if (state.trimmed.sequence == 0 && !ReadMark(TrimmedPath(index))) return absl::OkStatus();
  MarkWriter::Open(TrimmedPath(index), MarkOf(log.place(), state, state.trimmed)).IgnoreError();
  return absl::OkStatus();
}

}  // namespace coterie
