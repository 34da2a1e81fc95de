#pragma once

#include <optional>
#include <string>

#include "absl/status/status.h"

#include "common/ids.h"
#include "offline/build_options.h"

// The subcommands of coterie-index. Results go to standard output, and progress to standard error.
namespace coterie {

absl::Status BuildCommand(const BuildOptions& options);
absl::Status InspectCommand(const std::string& index, bool json);
absl::Status VerifyCommand(const std::string& index);
absl::Status ExportCommand(const std::string& index, const std::string& table,
                           std::optional<Kind> graph);

}  // namespace coterie
