#pragma once

#include <thread>

#include "server/snapshot/live_snapshot.h"

namespace coterie {

// Recomputes the related items that changes have marked, on a thread of low priority, so that
// requests seldom have to. No answer depends on it. `live` must outlive the result.
std::jthread StartRowWarmer(const LiveSnapshot& live);

}  // namespace coterie
