#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "common/base/times.h"
#include "common/containers/array.h"

namespace coterie {

// What has become of the communities of one family, by their serial numbers. It names no member, so
// an erasure leaves it as it is. It has no time of its own version either, so that the same input
// gives the same table. Immutable.
struct CommunityHistory {
  static constexpr uint32_t kDays = 90;

  enum class EventType : uint32_t { kBorn, kSplit, kMerged, kEnded };

  struct Event {
    uint32_t serial = 0;
    EventType type{};
    Micros time = kNoTime;  // Of its version, or kNoTime for this one.
    uint64_t other = 0;     // A serial number, or 0. An event with several is repeated.
  };

  // A community has this size from that day on. Day 0 has what its growth is first counted from.
  struct Size {
    uint32_t serial = 0;
    uint32_t day = 0;
    uint32_t size = 0;
  };

  struct Redirect {
    uint32_t ended = 0;
    uint32_t heir = 0;  // It has not ended.
  };

  uint32_t origin = 0;  // A hash of the family as it first was.
  // These three ascend by their first field, and then by time.
  Array<Event> events;
  Array<Size> sizes;  // Only where they have changed.
  Array<Redirect> redirects;
  Array<uint32_t> days;   // Those of the last kDays that had an earlier version, ascending.
  Array<int32_t> growth;  // By community.

  std::span<const Event> EventsOf(uint32_t serial) const;
  std::span<const Size> ChangesOfSize(uint32_t serial) const;
  std::optional<uint32_t> HeirOf(uint32_t serial) const;

  // For each of `days` since its birth, and last for `now`, which is of this version.
  std::vector<Size> DailySizes(const Size& now) const;
};

inline uint32_t DayOf(Micros time) { return static_cast<uint32_t>(time / kMicrosPerDay); }

}  // namespace coterie
