#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "absl/status/status.h"

#include "server/snapshot/live_snapshot.h"

namespace coterie {

// Holds the requests whose `min_sequence` is ahead of what is served, so that they take no worker.
// Thread-safe.
class SequenceWaiters {
 public:
  struct Waiter {
    Sequence min_sequence = 0;
    std::function<absl::Status()> is_wanted;
    // Gets OK once the sequence is served, or else the first failure of `is_wanted`.
    std::function<void(const absl::Status&)> resume;
  };

  // `live` must outlive this.
  explicit SequenceWaiters(const LiveSnapshot& live);

  // Returns false, and drops `waiter`, if too many are waiting.
  bool TryWait(Waiter waiter);

 private:
  void Watch(const std::stop_token& stop);

  const LiveSnapshot& live_;
  std::mutex mutex_;
  std::condition_variable_any has_waiter_;
  std::vector<Waiter> waiters_;
  std::jthread thread_;  // Last, so that it ends before the rest is gone.
};

}  // namespace coterie
