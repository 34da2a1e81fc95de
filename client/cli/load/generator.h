#pragma once

#include <functional>
#include <map>
#include <vector>

#include "absl/status/status.h"

namespace coterie {

struct LoadOptions {
  uint32_t callers = 0;  // 0: 8, or with a rate, 256.
  double rate = 0;  // Requests a second. 0: each caller asks again as soon as it has an answer.
  uint64_t count = 1'000'000;
  double seconds = 10;
};

struct LoadResult {
  double seconds = 0;
  // For each status, the milliseconds that its requests took, ascending.
  std::map<absl::StatusCode, std::vector<float>> latencies;
  std::map<absl::StatusCode, absl::Status> examples;
};

// Calls `send` with 0, 1, 2, ... from many threads, until the count or the time is used up. At a
// fixed rate, a latency counts from when the request was due, so a server that stalls cannot hide
// it by holding the callers up.
LoadResult GenerateLoad(const LoadOptions& options,
                        const std::function<absl::Status(uint64_t)>& send);

}  // namespace coterie
