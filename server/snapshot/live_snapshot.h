#pragma once

#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <utility>

#include "server/snapshot/snapshot.h"

namespace coterie {

// What is being served. A request takes it once, and so sees one version and one sequence
// throughout. Thread-safe.
class LiveSnapshot {
 public:
  struct State {
    std::shared_ptr<const Snapshot> version;
    std::shared_ptr<const Overlay> overlay;  // Null without live changes.
    Sequence start = 0;                      // The overlay holds the changes after this,
    Sequence sequence = 0;                   // up to this.
    uint64_t pending_bytes = 0;              // About what they take in memory and in the log.

    uint64_t pending() const { return sequence - start; }
  };

  State state() const {
    const std::scoped_lock lock(mutex_);
    return state_;
  }

  // Null until there is a version. `stop` ends the making of rows that the overlay has put off.
  std::shared_ptr<const Snapshot> Get(StopCheck stop = NeverStop) const {
    State now = state();
    if (now.overlay == nullptr || now.sequence == now.version->sequence())
      return std::move(now.version);
    return std::make_shared<const Snapshot>(std::move(now.overlay), now.sequence, std::move(stop));
  }

  // Why nothing may be answered, or OK.
  absl::Status refusal() const {
    const std::scoped_lock lock(mutex_);
    return refusal_;
  }
  void SetRefusal(absl::Status refusal) {
    const std::scoped_lock lock(mutex_);
    refusal_ = std::move(refusal);
  }

  Sequence sequence() const {
    const std::scoped_lock lock(mutex_);
    return state_.sequence;
  }

  // Returns the one before.
  State Replace(State next) {
    const std::scoped_lock lock(mutex_);
    advanced_.notify_all();
    return std::exchange(state_, std::move(next));
  }

  // The overlay must have the changes up to `sequence`.
  void Advance(Sequence sequence, uint64_t pending_bytes) {
    const std::scoped_lock lock(mutex_);
    state_.sequence = sequence;
    state_.pending_bytes = pending_bytes;
    advanced_.notify_all();
  }

  // Waits until the sequence is past `seen`, or for `timeout`.
  void AwaitAdvance(Sequence seen, std::chrono::milliseconds timeout) const {
    std::unique_lock lock(mutex_);
    advanced_.wait_for(lock, timeout, [&] { return state_.sequence > seen; });
  }

 private:
  mutable std::mutex mutex_;
  mutable std::condition_variable advanced_;
  State state_;
  absl::Status refusal_;
};

}  // namespace coterie
