#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <vector>

namespace coterie {

// Lets only so many calls receive their request at once. gRPC's memory quota ends calls some time
// after it is passed, and a burst of large requests outruns it. Until a call reads, HTTP/2's flow
// control holds its caller back. Thread-safe.
class ReadLimiter {
 public:
  class Reader {
   public:
    // Called once, on any thread, and never with a lock held.
    virtual void BeginRead() = 0;

   protected:
    ~Reader() = default;
  };

  // A read that has lasted `patience` no longer counts, so a caller that stalls holds up nobody for
  // longer. The quota keeps up with such reads.
  explicit ReadLimiter(size_t max_reads,
                       std::chrono::milliseconds patience = std::chrono::milliseconds(500));

  // Begins the read of `reader`, now or when there is room. Call Release once it has ended.
  void Acquire(Reader& reader);
  void Release(const Reader& reader);

 private:
  struct Read {
    const Reader* reader = nullptr;
    std::chrono::steady_clock::time_point counts_until;
  };

  // Begins as many reads as there is room for, and unlocks `lock`.
  void BeginWaiting(std::unique_lock<std::mutex>& lock);
  void Watch(const std::stop_token& stop);

  const size_t max_reads_;
  const std::chrono::milliseconds patience_;
  std::mutex mutex_;
  std::condition_variable_any has_waiter_;
  bool is_watching_ = false;
  std::deque<Read> reads_;  // The oldest first.
  std::vector<Reader*> waiting_;
  std::jthread thread_;  // Last, so that it ends before the rest is gone.
};

}  // namespace coterie
