#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

#include "common/base/ids.h"
#include "storage/files/files.h"

namespace coterie {

namespace v1 {
class ApplyChangesRequest;
}  // namespace v1

// Raise this when an older release would misread a log.
inline constexpr uint32_t kLogFormat = 1;

// The changes of one commit.
struct LogEntry {
  Sequence first = 0;
  Sequence last = 0;
  std::chrono::system_clock::time_point time;
  std::string_view changes;  // An ApplyChangesRequest, serialized. Empty once it is trimmed.

  // Fails with DATA_LOSS unless it has a change for each sequence.
  absl::Status Parse(v1::ApplyChangesRequest& request) const;
};

// A log holds the changes after `trimmed`, up to `last`.
struct LogBounds {
  Sequence trimmed = 0;
  Sequence last = 0;
};

// The durable, ordered record of changes. Sequences have no gaps, and become visible in order. A
// log that cannot be reached fails with UNAVAILABLE, and works again once it can. Thread-safe.
class ChangeLog {
 public:
  using Visitor = std::function<absl::Status(const LogEntry&)>;

  virtual ~ChangeLog() = default;

  // Stores `count` changes as one entry, and returns the sequence of the last once they are
  // durable. After a failure they are there whole, or not at all.
  virtual absl::StatusOr<Sequence> Append(std::string_view changes, uint32_t count) = 0;

  // Visits the entries that follow `after`, which must end one. Fails if any has been trimmed.
  absl::Status Read(Sequence after, const Visitor& visit);

  virtual absl::StatusOr<LogBounds> Bounds() = 0;

  // Returns true soon after another process may have appended, or else false after `timeout`.
  virtual bool AwaitOthers(std::chrono::milliseconds timeout) = 0;

  // Erases the entries that end at or before `through`, and are older than `keep`.
  virtual absl::Status Trim(Sequence through, std::chrono::seconds keep) = 0;

 protected:
  // Visits the entries that start after `after`. The first that a log has is always a trimmed one.
  virtual absl::Status Scan(Sequence after, const Visitor& visit) = 0;
};

// The sequence from which to replay `log` over a version that holds the changes up to `held`. Fails
// with FAILED_PRECONDITION if the two do not belong together.
absl::StatusOr<Sequence> StartOfReplay(ChangeLog& log, Sequence held);

// The values of --changes: this, or a URL of PostgreSQL.
inline constexpr std::string_view kEmbedded = "embedded";

enum class LogUser : uint8_t {
  kServer,
  kIndexer,  // Reads and trims, beside any server.
};

// Opens the log that `place` names, for the index folder `index`. One that is not there yet is
// made, and follows on from the published version. An indexer gets null in place of making an
// embedded one. No message repeats `place`, which may hold a password.
absl::StatusOr<std::unique_ptr<ChangeLog>> OpenChangeLog(const std::string& place,
                                                         const Path& index, LogUser user);

bool HasEmbeddedLog(const Path& index);

// The FAILED_PRECONDITION for a log in a format above kLogFormat, or else OK.
absl::Status CheckLogFormat(uint64_t format);

}  // namespace coterie
