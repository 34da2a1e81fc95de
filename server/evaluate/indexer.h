#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"

#include "common/base/stop_check.h"
#include "storage/files/files.h"

namespace coterie {

// Runs the coterie-index that lies beside this program, or else is on the PATH, and writes its
// standard output to `output`. It gets no COTERIE_ variable, so it knows of no change log. If a
// signal comes and `stop` then fails, it is ended.
absl::Status RunIndexer(std::vector<std::string> arguments, const Path& output,
                        const StopCheck& stop);

}  // namespace coterie
