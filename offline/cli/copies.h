#pragma once

#include <cstdint>
#include <string>

#include "absl/status/status.h"

// The subcommands of coterie-index that copy versions to and from object storage.
namespace coterie {

struct CopyOptions {
  std::string place;
  bool force = false;
  uint32_t keep = 3;
  double every_seconds = 0;  // 0: once.
};

absl::Status PushCommand(const std::string& index, const CopyOptions& options);

// With `every_seconds` it never returns: it reports each failure and goes on, until a signal ends
// it.
absl::Status PullCommand(const std::string& index, const CopyOptions& options);

}  // namespace coterie
