#pragma once

#include <string>

#include "absl/status/status.h"

#include "offline/export/export.h"
#include "offline/pipeline/build_options.h"

namespace coterie {

// The subcommands of coterie-index that make or read a version. Results go to standard output, and
// progress to standard error.

// With a `metrics_file`, it says there how the build went.
absl::Status BuildCommand(const BuildOptions& options, const std::string& metrics_file);
absl::Status DryRunCommand(const BuildOptions& options);
absl::Status InspectCommand(const std::string& index, bool json);
absl::Status VerifyCommand(const std::string& index);
absl::Status ExportCommand(const std::string& index, const LogPlace& log,
                           const ExportOptions& options);

}  // namespace coterie
