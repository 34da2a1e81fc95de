#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/log/log_header.pb.h"
#include "storage/log/log_position.h"

namespace coterie {

namespace v1 {
class ApplyChangesRequest;
}  // namespace v1

// Raise this when an older release would misread a log.
inline constexpr uint32_t kLogFormat = 3;

// The values of --changes: this, or a URL of PostgreSQL.
inline constexpr std::string_view kEmbedded = "embedded";
// For a program that only reads: go by the version alone, whatever the log may have.
inline constexpr std::string_view kIgnoreLog = "none";

// Which log is meant. No message repeats `changes`, which may hold a password.
struct LogPlace {
  std::string changes;  // Empty: the index folder's own log, if it has one.
  std::string dataset;

  bool is_postgres() const { return !changes.empty() && changes != kEmbedded; }
};

// The changes of one commit.
struct LogEntry {
  Sequence first = 0;
  Sequence last = 0;
  LogTime time;
  std::string changes;  // An ApplyChangesRequest, serialized. Empty once it is trimmed.

  LogPosition end() const { return {last, time}; }

  // Fails with DATA_LOSS unless it has a change for each sequence.
  absl::Status Parse(v1::ApplyChangesRequest& request) const;
};

// A log holds the changes after `trimmed`, up to `end`.
struct LogState {
  stored::LogHeader header;
  uint64_t revision = 0;  // Of the header.
  LogPosition trimmed;
  LogPosition end;
};

// The state in which to begin a log that is not there, or why none may be begun.
using LogBeginning = std::function<absl::StatusOr<LogState>()>;

// For each copy of what was to be erased that is still there, why, and what to do.
using Leftovers = std::vector<std::string>;

// The durable, ordered record of changes. Sequences have no gaps, and become visible in order. A
// log that cannot be reached fails with UNAVAILABLE, and works again once it can. Thread-safe.
class ChangeLog {
 public:
  using Visitor = std::function<absl::Status(const LogEntry&)>;
  using Deadline = std::chrono::system_clock::time_point;

  // The longest that an append may be given.
  static constexpr std::chrono::seconds kMaxAppendTime{4};

  explicit ChangeLog(LogPlace place) : place_(std::move(place)) {}
  virtual ~ChangeLog() = default;

  const LogPlace& place() const { return place_; }

  // Stores `count` changes as one entry, if the log has `known`, and returns once they are durable.
  // The entry has its sequences by `deadline`, or never gets any. After ABORTED nothing was stored,
  // and another try may succeed. After any other failure it is there whole, or not at all.
  virtual absl::StatusOr<LogPosition> Append(const LogPosition& known, std::string_view changes,
                                             uint32_t count, Deadline deadline) = 0;

  // Visits the entries that follow `after`. Fails with FAILED_PRECONDITION if any has been trimmed,
  // and with DATA_LOSS if the log is damaged or does not have that position.
  absl::Status Read(LogPosition after, const Visitor& visit);

  // The end of the entry that has `sequence`. Failing that, of the last before it, or of the first.
  absl::StatusOr<LogPosition> PositionAt(Sequence sequence);

  virtual absl::StatusOr<LogState> Inspect() = 0;

  // Fails with ABORTED if the header has changed since it had `revision`, and with
  // PERMISSION_DENIED if this process may only read.
  virtual absl::Status ReplaceHeader(uint64_t revision, const stored::LogHeader& header) = 0;

  // What a trim leaves of the removals of entities. By default the header has them.
  virtual absl::StatusOr<stored::Removals> ReadRemovals();
  virtual absl::Status WriteRemovals(const stored::Removals& removals);

  // Returns soon after another process may have appended, or else after `timeout`.
  virtual void AwaitOthers(std::chrono::milliseconds timeout) = 0;

  // Erases the entries that end at or before `through`, and are older than `keep`.
  virtual absl::StatusOr<Leftovers> Trim(Sequence through, std::chrono::seconds keep) = 0;

 protected:
  // Visits, as of one moment, the entry of PositionAt(from), perhaps without its changes, and then
  // up to `count` of those that follow. Returns whether there may be more.
  virtual absl::StatusOr<bool> Scan(Sequence from, uint32_t count, const Visitor& visit) = 0;

  // OK if `found`, which is PositionAt(known.sequence), shows that the log has `known`.
  static absl::Status CheckPosition(const LogPosition& known, const LogPosition& found);

 private:
  const LogPlace place_;
};

// The DATA_LOSS for a log that lacks changes, with the ways to go on.
absl::Status LogHasLost(std::string_view cause);

// The FAILED_PRECONDITION for a log in a format above kLogFormat, or else OK.
absl::Status CheckLogFormat(uint64_t format);

// For a new log.
std::string RandomLogId();

}  // namespace coterie
