#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "absl/status/status.h"

#include "storage/log/change_log.h"

// The subcommands of coterie-index that look after an index folder and its change log.
namespace coterie {

absl::Status RollbackCommand(const std::string& index, const LogPlace& log,
                             std::optional<uint32_t> to);

struct PruneOptions {
  uint32_t keep = 3;
  // With 0 it is taken for an erasure, and fails if any copy is left.
  std::chrono::seconds keep_changes = std::chrono::days(7);
  // For servers to leave a version. A swap of the largest takes about ten seconds.
  std::chrono::seconds wait{30};
};
absl::Status PruneCommand(const std::string& index, const LogPlace& log,
                          const PruneOptions& options);

absl::Status RecoverCommand(const std::string& index, const LogPlace& log, bool accepts_loss);

}  // namespace coterie
