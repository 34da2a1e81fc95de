#pragma once

#include <atomic>
#include <ctime>

namespace coterie {

// Lets about ten lines of one sort into the log each second, so that callers cannot flood it.
// Thread-safe.
class LogLimit {
 public:
  bool Allows() {
    const std::time_t now = std::time(nullptr);
    if (second_.exchange(now) != now) lines_ = 0;
    return ++lines_ <= 10;
  }

 private:
  std::atomic<std::time_t> second_ = 0;
  std::atomic<int> lines_ = 0;
};

}  // namespace coterie
