#pragma once

#include <cstdint>

#include "common/base/times.h"
#include "common/containers/array.h"

namespace coterie {

// What a version remembers of live events and removals, so that a repeated or late change does no
// harm. It holds no id, only hashes by `key`. Immutable.
struct ChangeHashes {
  // Something that happened to an entity; see ChangeMemory.
  struct Mark {
    uint64_t hash = 0;
    Micros time = kNoTime;
  };

  Array<uint64_t> event_ids;    // Ascending.
  Array<uint32_t> event_ranks;  // For each of those, how many came before it.
  uint64_t key = 0;             // Random, or 0 while nothing is hashed by it.
  Array<Mark> removals;         // By ascending hash.
  // Format 3 hashed an event's id alone, and without the key. So many of the oldest are from there.
  uint32_t bare_event_ids = 0;
  bool are_events_keyed = true;  // False as format 3 is read. It is not stored.
};

// All that a build needs of the changes that a version holds, apart from its Interactions.
struct PastChanges : ChangeHashes {
  // The changes that still have an effect, in order: each a serialized Change, and when it was
  // logged.
  StringArray standing;
  Array<Micros> standing_times;
  StringArray community_changes;  // Those of them that are for communities. A table of its own.
  // The latest --changes-since. What was set before it gives way to the files.
  Micros exported_at = kNoTime;
};

}  // namespace coterie
