#include "server/rpc/sequence_waiters.h"

#include <utility>

namespace coterie {
namespace {

constexpr size_t kMaxWaiters = 4096;

// How late a caller who has given up is let go. A change that arrives is seen at once.
constexpr std::chrono::milliseconds kLookAtWaitersEvery(10);

}  // namespace

SequenceWaiters::SequenceWaiters(const LiveSnapshot& live)
    : live_(live), thread_([this](const std::stop_token& stop) { Watch(stop); }) {}

bool SequenceWaiters::TryWait(Waiter waiter) {
  std::unique_lock lock(mutex_);
  // Under the lock, so that the watcher cannot have passed this sequence by.
  if (waiter.min_sequence <= live_.sequence()) {
    lock.unlock();
    waiter.resume(absl::OkStatus());
    return true;
  }
  if (waiters_.size() >= kMaxWaiters) return false;
  waiters_.push_back(std::move(waiter));
  has_waiter_.notify_one();
  return true;
}

void SequenceWaiters::Watch(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (has_waiter_.wait(lock, stop, [&] { return !waiters_.empty(); })) {
    const Sequence served = live_.sequence();
    std::vector<std::pair<Waiter, absl::Status>> due;
    std::erase_if(waiters_, [&](const Waiter& waiter) {
      const absl::Status status = waiter.is_wanted();
      if (status.ok() && waiter.min_sequence > served) return false;
      due.emplace_back(waiter, status);
      return true;
    });
    lock.unlock();
    for (const auto& [waiter, status] : due) waiter.resume(status);
    live_.AwaitAdvance(served, kLookAtWaitersEvery);
    lock.lock();
  }
}

}  // namespace coterie
