#pragma once

#include <optional>
#include <vector>

#include "storage/log/change_log.h"
#include "storage/log/log_mark.h"

namespace coterie {

// A whole log in memory, or what could be read of one.
struct LogContents {
  // A log in `state`, which has no changes yet.
  static LogContents Beginning(const LogState& state) {
    const auto& [sequence, time] = state.trimmed;
    return {.header = state.header, .entries = {{sequence, sequence, time}}};
  }

  stored::LogHeader header;
  std::vector<LogEntry> entries;  // In ascending order. The first of a whole log has no changes.
  std::optional<LogMark> acknowledged;  // As the log itself has recorded.
};

// A log that may be damaged or missing, open to be written anew.
class RecoverableLog {
 public:
  virtual ~RecoverableLog() = default;

  // All that can be read. It changes nothing.
  virtual absl::StatusOr<LogContents> Salvage() = 0;

  // Call after Salvage. Fails if the log has taken changes since.
  virtual absl::Status Replace(const LogContents& whole) = 0;
};

}  // namespace coterie
