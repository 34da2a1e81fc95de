#pragma once

#include "absl/status/status.h"

#include "coterie/v1/changes.pb.h"
#include "server/snapshot/live_snapshot.h"
#include "server/writes/pending_limits.h"

namespace coterie {

// Decides whether a call may be logged after the changes of `pending`, and if so adds it to those,
// and writes into each event what its type means. Fails with INVALID_ARGUMENT, or past the limits
// with RESOURCE_EXHAUSTED. `request` must know its cached size.
absl::Status Admit(v1::ApplyChangesRequest& request, const PendingLimits& limits,
                   LiveSnapshot::State& pending);

}  // namespace coterie
