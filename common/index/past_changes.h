#pragma once

#include <cstdint>

#include "common/base/times.h"
#include "common/containers/array.h"

namespace coterie {

// What a version remembers of its events and removals, so that a repeated or late change does no
// harm. It holds no id, only hashes. Immutable.
struct PastChanges {
  struct Removal {
    uint64_t hash = 0;  // Of the kind and the id, by `key`.
    Micros time = kNoTime;
  };

  Array<uint64_t> event_ids;    // Ascending.
  Array<uint32_t> event_ranks;  // For each of those, how many came before it.
  uint64_t key = 0;             // Random, from the first removal on.
  Array<Removal> removals;      // By ascending hash.
};

}  // namespace coterie
