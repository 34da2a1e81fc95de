#pragma once

#include "absl/status/status.h"

namespace coterie {

class Snapshot;

// Asks each main question for a few dozen entities, so that a version's first callers find its
// memory mapped and its most used blocks cached. Fails if an answer shows damage.
absl::Status WarmUp(const Snapshot& snapshot);

}  // namespace coterie
