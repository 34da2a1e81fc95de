#include "server/rpc/read_limiter.h"

#include <utility>

#include "absl/container/inlined_vector.h"

namespace coterie {

ReadLimiter::ReadLimiter(size_t max_reads, std::chrono::milliseconds patience)
    : max_reads_(max_reads),
      patience_(patience),
      thread_([this](const std::stop_token& stop) { Watch(stop); }) {}

void ReadLimiter::Acquire(Reader& reader) {
  std::unique_lock lock(mutex_);
  waiting_.push_back(&reader);
  BeginWaiting(lock);
}

void ReadLimiter::Release(const Reader& reader) {
  std::unique_lock lock(mutex_);
  std::erase_if(reads_, [&](const Read& read) { return read.reader == &reader; });
  BeginWaiting(lock);
}

void ReadLimiter::BeginWaiting(std::unique_lock<std::mutex>& lock) {
  const auto now = std::chrono::steady_clock::now();
  while (!reads_.empty() && reads_.front().counts_until <= now) reads_.pop_front();
  absl::InlinedVector<Reader*, 1> begun;
  // The newest first, or a call would wait for every stalled one that came before it.
  for (; !waiting_.empty() && reads_.size() < max_reads_; waiting_.pop_back()) {
    reads_.push_back({waiting_.back(), now + patience_});
    begun.push_back(waiting_.back());
  }
  if (!waiting_.empty() && !std::exchange(is_watching_, true)) has_waiter_.notify_one();
  lock.unlock();
  for (Reader* reader : begun) reader->BeginRead();
}

void ReadLimiter::Watch(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (has_waiter_.wait(lock, stop, [&] { return is_watching_; }) && !stop.stop_requested()) {
    if (!reads_.empty()) {
      const auto until = reads_.front().counts_until;
      has_waiter_.wait_until(lock, stop, until, [] { return false; });
    }
    is_watching_ = false;
    BeginWaiting(lock);
    lock.lock();
  }
}

}  // namespace coterie
