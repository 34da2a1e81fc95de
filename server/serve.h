#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/status.h"

#include "server/http/options.h"
#include "server/rpc/options.h"
#include "server/writes/pending_limits.h"
#include "storage/log/change_log.h"

namespace coterie {

struct ServeOptions {
  std::string index;
  LogPlace log;  // With no `changes`, there are no live changes.
  PendingLimits max_pending;
  RpcOptions rpc;
  HttpOptions http;
  std::string metrics_listen = "127.0.0.1:9464";  // Or "off".
  std::string address_file;
  std::string blocked_labels;  // A path, or empty.
  std::optional<std::chrono::seconds> seen_for;
  uint64_t cache_bytes = uint64_t{128} << 20;
  double grace_seconds = 10;
};

// Serves the index, and each new version of it, until SIGTERM or SIGINT. Call before any thread has
// started.
absl::Status Serve(const ServeOptions& options);

}  // namespace coterie
