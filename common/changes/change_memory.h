#pragma once

#include <cstdint>
#include <deque>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"

#include "common/base/ids.h"
#include "common/index/past_changes.h"

namespace coterie {

// A version's PastChanges, with the events and removals that have come since. Not thread-safe.
class ChangeMemory {
 public:
  // It remembers at least the last so many ids of events.
  static constexpr uint32_t kEventIds = 10'000'000;

  explicit ChangeMemory(PastChanges stored = {}, uint32_t event_ids = kEventIds);

  // Returns false if an event has had this id.
  bool AddEvent(std::string_view id);

  void AddRemoval(Kind kind, std::string_view id, Micros time);
  bool WasRemovedAfter(Kind kind, std::string_view id, Micros time) const;

  uint64_t bytes() const;

  // It forgets the removals up to `expired`.
  PastChanges Finish(Micros expired) &&;

 private:
  uint64_t HashOf(Kind kind, std::string_view id) const;

  PastChanges stored_;
  uint32_t max_event_ids_;
  absl::flat_hash_set<uint64_t> event_ids_;
  std::deque<uint64_t> event_order_;
  absl::flat_hash_map<uint64_t, Micros> removals_;
};

}  // namespace coterie
