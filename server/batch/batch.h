#pragma once

#include <string>

#include "absl/status/status.h"

#include "common/mpi/communicator.h"
#include "storage/log/change_log.h"

namespace coterie {

struct BatchOptions {
  std::string index;
  LogPlace log;
  std::string method;
  std::string input = "-";
  std::string output = "-";
  uint32_t threads = 0;  // 0: one for each core.
  uint64_t cache_bytes = uint64_t{128} << 20;
  // Whether the ranks share the work within each genetic request, and not the requests.
  bool split_population = false;
  bool show_stats = false;
};

// Answers each line of the input with a line of output, in order, as `coterie call` does. Only the
// root rank reads and writes. If any request failed, `verdict` says so.
absl::Status RunBatch(const BatchOptions& options, Communicator& communicator,
                      absl::Status& verdict);

}  // namespace coterie
