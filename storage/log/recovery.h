#pragma once

#include <utility>
#include <vector>

#include "absl/status/statusor.h"

#include "coterie/v1/manifest.pb.h"
#include "storage/log/log_contents.h"

namespace coterie {

// A whole log that fits a version, made of what is left of one.
struct Recovery {
  LogContents log;
  // Changes from the first to the last of each pair are gone. Each is replaced by one that does
  // nothing, so that no sequence is given out twice.
  std::vector<std::pair<Sequence, Sequence>> lost;
  uint64_t kept = 0;  // Changes that the log still has.
  // The log has other changes in the place of some that were acknowledged, which are gone too.
  bool has_forked = false;
  // The log did not lead up to the version, and now starts after it.
  bool starts_anew = false;

  bool is_needed() const { return !lost.empty() || has_forked || starts_anew; }
};

// `marks` are the positions known to have been acknowledged.
Recovery PlanRecovery(LogContents found, const v1::Manifest& version,
                      const std::vector<LogMark>& marks, LogTime now);

// Plans for the log at `place` and the published version of `index`, and with `accepts_loss` writes
// the log anew. Servers that had the lost changes then go on without them. It refuses a log of
// other data, and an embedded one that a server has open. The log must fit in memory.
absl::StatusOr<Recovery> RecoverLog(const LogPlace& given, const Path& index, bool accepts_loss);

}  // namespace coterie
