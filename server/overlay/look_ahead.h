#pragma once

#include <cstddef>
#include <span>

#include "coterie/v1/changes.pb.h"
#include "server/overlay/overlay.h"

namespace coterie {

// Making a change is mostly waiting for memory, one miss after another. So a writer first has this
// many looked at together, whose misses overlap.
inline constexpr size_t kChangesLookedAhead = 16;

// Starts to fetch the ids and rows that making `changes` will read. It changes nothing.
void LookAhead(const Overlay& overlay, std::span<const v1::Change* const> changes);

}  // namespace coterie
