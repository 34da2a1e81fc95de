#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "absl/status/status.h"

#include "offline/export/export.h"
#include "offline/pipeline/build_options.h"

namespace coterie {

// The subcommands of coterie-index. Results go to standard output, and progress to standard error.

// With a `metrics_file`, it says there how the build went.
absl::Status BuildCommand(const BuildOptions& options, const std::string& metrics_file);
absl::Status DryRunCommand(const BuildOptions& options);
absl::Status InspectCommand(const std::string& index, bool json);
absl::Status VerifyCommand(const std::string& index);
absl::Status ExportCommand(const std::string& index, const ExportOptions& options);
absl::Status RollbackCommand(const std::string& index, std::optional<uint32_t> to);

struct PruneOptions {
  uint32_t keep = 3;
  std::chrono::seconds keep_changes = std::chrono::days(7);
};
// `changes` names the log, as OpenChangeLog takes it.
absl::Status PruneCommand(const std::string& index, const std::string& changes,
                          const PruneOptions& options);

}  // namespace coterie
