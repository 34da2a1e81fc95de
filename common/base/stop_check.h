#pragma once

#include <functional>

#include "absl/status/status.h"

namespace coterie {

// Long loops poll this, and give up with its error once nobody is waiting for their result.
using StopCheck = std::function<absl::Status()>;

inline absl::Status NeverStop() { return absl::OkStatus(); }

}  // namespace coterie
