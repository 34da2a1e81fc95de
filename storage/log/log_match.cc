#include "storage/log/log_match.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/time/time.h"

#include "common/base/status.h"

namespace coterie {
namespace {

// Earlier releases recorded only the end of the build.
LogTime FilesReadAt(const v1::Manifest& version) {
  if (version.files_read_at_micros() != 0) return FromMicros(version.files_read_at_micros());
  absl::Time built = absl::UnixEpoch();
  absl::ParseTime(absl::RFC3339_sec, version.created_at(), &built, nullptr);
  return FromMicros(absl::ToUnixMicros(built));
}

bool IsFromFilesAlone(const v1::Manifest& version) {
  return version.sequence() == 0 && !version.has_log();
}

absl::Status CheckDataset(const LogPlace& place, const LogState& state,
                          const v1::Manifest& version) {
  const std::string& own = place.is_postgres() ? place.dataset : state.header.dataset();
  // An embedded log belongs to its folder, so it may get a name later.
  if (version.dataset().empty() || version.dataset() == own ||
      (own.empty() && !place.is_postgres()))
    return absl::OkStatus();
  return FailedPrecondition(
      "the version is of the data set {}, and the change log of {}; serve each data set from a "
      "folder of its own, with the --dataset that it was built with",
      Quoted(version.dataset()), own.empty() ? "the one without a name" : Quoted(own));
}

absl::Status Mismatch(const LogState& state, const v1::Manifest& version) {
  const std::string& built_with = version.log().id();
  if (!built_with.empty() && !state.header.id().empty() && built_with != state.header.id()) {
    return FailedPrecondition(
        "version {} was built against another change log than this one; name that log with "
        "--changes, or keep data sets apart with --dataset, or join the two with `coterie-index "
        "recover`",
        version.index_version());
  }
  if (state.end.sequence < version.sequence()) {
    return LogHasLost(fmt::format("the index holds changes up to {}, and the change log ends at {}",
                                  version.sequence(), state.end.sequence));
  }
  return LogHasLost(fmt::format(
      "the index and the change log have different changes at sequence {}, as after a restore",
      version.sequence()));
}

}  // namespace

std::optional<LogPosition> PositionOf(const v1::Manifest& version) {
  if (!version.has_log()) return std::nullopt;
  return LogPosition{version.sequence(), FromMicros(version.log().time_micros())};
}

absl::Status RecordPosition(ChangeLog& log, const LogPosition& position, v1::Manifest& version) {
  ASSIGN_OR_RETURN(const LogState state, log.Inspect());
  version.set_sequence(position.sequence);
  version.set_dataset(log.place().dataset);
  version.mutable_log()->set_id(state.header.id());
  version.mutable_log()->set_in_postgresql(log.place().is_postgres());
  version.mutable_log()->set_time_micros(ToMicros(position.time));
  return absl::OkStatus();
}

absl::Status CheckNotStale(const v1::Manifest& version, const LogPosition& trimmed) {
  if (version.sequence() >= trimmed.sequence ||
      (IsFromFilesAlone(version) && !KeepsLiveChangesApart(version) &&
       FilesReadAt(version) >= trimmed.time))
    return absl::OkStatus();
  return FailedPrecondition(
      "version {} lacks the changes from {} to {}, which the change log no longer holds, so it may "
      "name those who were removed; publish a newer version, or build beside the log with "
      "--changes-since, or go on without those changes with `coterie-index recover`",
      version.index_version(), version.sequence() + 1, trimmed.sequence);
}

absl::Status CheckNotStale(const v1::Manifest& version, const Path& index) {
  return CheckNotStale(version, ReadMark(TrimmedPath(index)).value_or(LogMark()).position);
}

absl::Status CheckHoldsAcknowledged(const v1::Manifest& version, const Path& index) {
  const Sequence acknowledged =
      ReadMark(AcknowledgedPath(index)).value_or(LogMark()).position.sequence;
  if (acknowledged <= version.sequence()) return absl::OkStatus();
  return FailedPrecondition(
      "version {} lacks the live changes from {} to {}, so it may name those who were removed; "
      "give --changes the log that has them",
      version.index_version(), version.sequence() + 1, acknowledged);
}

stored::Removals RemovalsOf(const ChangeHashes& hashes, Sequence sequence) {
  stored::Removals removals;
  removals.set_key(hashes.removals.empty() ? 0 : hashes.key);
  removals.set_sequence(sequence);
  for (const auto& [hash, time] : hashes.removals) {
    removals.add_hashes(hash);
    removals.add_times(time);
  }
  return removals;
}

ChangeHashes HashesOf(const stored::Removals& removals) {
  std::vector<ChangeHashes::Mark> marks(std::min(removals.hashes_size(), removals.times_size()));
  for (int i = 0; i < std::ssize(marks); ++i) marks[i] = {removals.hashes(i), removals.times(i)};
  return {.key = removals.key(), .removals = std::move(marks)};
}

absl::StatusOr<LogPosition> StartOfReplay(ChangeLog& log, const v1::Manifest& version) {
  ASSIGN_OR_RETURN(const LogState state, log.Inspect());
  RETURN_IF_ERROR(CheckDataset(log.place(), state, version));
  RETURN_IF_ERROR(CheckNotStale(version, state.trimmed));
  if (IsFromFilesAlone(version)) return state.trimmed;
  ASSIGN_OR_RETURN(const LogPosition found, log.PositionAt(version.sequence()));
  if (found != PositionOf(version).value_or(LogPosition{version.sequence(), found.time}))
    return Mismatch(state, version);
  return found;
}

absl::StatusOr<stored::DataSketch> CheckSameData(const stored::LogHeader& header,
                                                 const DataTables& data) {
  SketchedData sketched = SketchAndCompare(data, header.sketch());
  if (!sketched.is_foreign) return std::move(sketched.sketch);
  return FailedPrecondition(
      "the change log is of other data, which has next to no names or rows in common with this; "
      "give each data set a folder and a --dataset of its own, or if it is the same data, build it "
      "with --changes and --same-data");
}

absl::Status ClaimLog(ChangeLog& log, bool is_known, std::optional<uint32_t> fingerprint,
                      const std::function<absl::StatusOr<DataTables>()>& read_tables) {
  absl::Status status;
  // Each lost race is another's claim, which this data must be compared with.
  do {
    ASSIGN_OR_RETURN(LogState state, log.Inspect());
    stored::LogHeader& header = state.header;
    if (header.has_sketch() && header.sketched_version() == fingerprint) return absl::OkStatus();
    ASSIGN_OR_RETURN(const DataTables data, read_tables());
    if (is_known) header.clear_sketch();
    ASSIGN_OR_RETURN(*header.mutable_sketch(), CheckSameData(header, data));
    header.set_sketched_version(fingerprint.value_or(0));
    if (header.dataset().empty()) header.set_dataset(log.place().dataset);
    if (header.id().empty()) {
      header.set_id(RandomLogId());
      header.set_start(state.trimmed.sequence);
    }
    status = log.ReplaceHeader(state.revision, header);
  } while (absl::IsAborted(status));
  // Whoever next writes to the log will bring the header up to date.
  const bool cannot_write = absl::IsPermissionDenied(status) || absl::IsResourceExhausted(status);
  return cannot_write ? absl::OkStatus() : status;
}

bool IsSettled(const LogState& state, const LogMark& mark) {
  const LogPosition& position = mark.position;
  if (position.sequence == 0 || position.time <= FromMicros(state.header.recovered_at_micros()))
    return true;
  const bool is_of_this_log = mark.log_id == state.header.id() || state.header.id().empty();
  return position.time <= state.trimmed.time &&
         position.sequence <= (is_of_this_log ? state.trimmed.sequence : state.header.start());
}

absl::Status LacksAcknowledged(const LogState& state, const LogMark& mark) {
  const Sequence acknowledged = mark.position.sequence;
  if (mark.log_id != state.header.id() && !state.header.id().empty()) {
    return DataLoss(
        "changes up to {} were acknowledged in another change log, {}{}, and this one lacks some; "
        "name that log with --changes, restoring it if need be, and to leave it run `coterie-index "
        "update` on it first; or go on without them with `coterie-index recover`",
        acknowledged, mark.is_postgres ? "in PostgreSQL" : "an embedded one",
        mark.dataset.empty() ? "" : " with --dataset " + mark.dataset);
  }
  return LogHasLost(
      fmt::format("changes up to {} were acknowledged, and the change log {}", acknowledged,
                  state.end.sequence < acknowledged ? fmt::format("ends at {}", state.end.sequence)
                                                    : "has others in their place"));
}

absl::Status CheckHasAcknowledged(ChangeLog& log, const LogMark& mark) {
  ASSIGN_OR_RETURN(const LogPosition found, log.PositionAt(mark.position.sequence));
  if (found == mark.position) return absl::OkStatus();
  ASSIGN_OR_RETURN(const LogState state, log.Inspect());
  return IsSettled(state, mark) ? absl::OkStatus() : LacksAcknowledged(state, mark);
}

LogMark MarkOf(const LogPlace& place, const LogState& state, const LogPosition& position) {
  return {position, state.header.id(), place.dataset, place.is_postgres()};
}

}  // namespace coterie
