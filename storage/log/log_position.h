#pragma once

#include <chrono>
#include <cstdint>

#include "common/base/ids.h"

namespace coterie {

using LogTime = std::chrono::sys_time<std::chrono::microseconds>;

inline LogTime LogTimeNow() {
  return std::chrono::floor<std::chrono::microseconds>(std::chrono::system_clock::now());
}
inline LogTime FromMicros(int64_t micros) { return LogTime(std::chrono::microseconds(micros)); }
inline int64_t ToMicros(LogTime time) { return time.time_since_epoch().count(); }

// The end of an entry of a change log. A log that has been restored gives out its sequences again,
// but not with the same times, so a log that has a position has all that led up to it.
struct LogPosition {
  Sequence sequence = 0;
  LogTime time;

  bool operator==(const LogPosition&) const = default;
};

}  // namespace coterie
