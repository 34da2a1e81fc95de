#include "storage/log/change_log.h"

#include <random>
#include <utility>

#include "common/base/status.h"
#include "coterie/v1/changes.pb.h"

namespace coterie {
namespace {

absl::Status DamagedAt(Sequence sequence) {
  return LogHasLost(fmt::format("the change log is damaged at sequence {}", sequence));
}

}  // namespace

absl::Status LogEntry::Parse(v1::ApplyChangesRequest& request) const {
  const bool is_whole = request.ParseFromArray(changes.data(), static_cast<int>(changes.size())) &&
                        first + request.changes_size() == last + 1;
  return is_whole ? absl::OkStatus() : DamagedAt(first);
}

absl::Status ChangeLog::CheckPosition(const LogPosition& known, const LogPosition& found) {
  if (found == known) return absl::OkStatus();
  if (found.sequence < known.sequence) {
    return LogHasLost(fmt::format("the change log has lost the changes from {} to {}",
                                  found.sequence + 1, known.sequence));
  }
  return LogHasLost(fmt::format(
      "the change log has another change at sequence {} than it had, as after a restore",
      known.sequence));
}

absl::Status ChangeLog::Read(LogPosition after, const Visitor& visit) {
  constexpr uint32_t kEntriesAtOnce = 200;
  for (bool has_more = true; has_more;) {
    bool is_first = true;
    const auto check_and_visit = [&](const LogEntry& entry) {
      if (std::exchange(is_first, false)) {
        if (entry.first <= after.sequence) return CheckPosition(after, entry.end());
        return FailedPrecondition(
            "the change log no longer holds the changes after {}; publish a version that has them",
            after.sequence);
      }
      if (entry.first != after.sequence + 1 || entry.changes.empty())
        return DamagedAt(after.sequence + 1);
      after = entry.end();
      return visit(entry);
    };
    ASSIGN_OR_RETURN(has_more, Scan(after.sequence, kEntriesAtOnce, check_and_visit));
  }
  return absl::OkStatus();
}

absl::StatusOr<LogPosition> ChangeLog::PositionAt(Sequence sequence) {
  LogPosition position;
  const auto note = [&](const LogEntry& entry) {
    position = entry.end();
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(Scan(sequence, 0, note).status());
  return position;
}

absl::StatusOr<stored::Removals> ChangeLog::ReadRemovals() {
  ASSIGN_OR_RETURN(const LogState state, Inspect());
  return state.header.removals();
}

absl::Status ChangeLog::WriteRemovals(const stored::Removals& removals) {
  absl::Status status;
  do {
    ASSIGN_OR_RETURN(LogState state, Inspect());
    *state.header.mutable_removals() = removals;
    status = ReplaceHeader(state.revision, state.header);
  } while (absl::IsAborted(status));
  return status;
}

absl::Status LogHasLost(std::string_view cause) {
  return DataLoss(
      "{}; restore the newest backup of the log, or go on without what is lost with "
      "`coterie-index recover`",
      cause);
}

absl::Status CheckLogFormat(uint64_t format) {
  if (format <= kLogFormat) return absl::OkStatus();
  return FailedPrecondition(
      "the change log is in format {}, and this release reads up to {}; upgrade Coterie", format,
      kLogFormat);
}

std::string RandomLogId() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random());
}

}  // namespace coterie
