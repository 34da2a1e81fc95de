#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "absl/status/status.h"

#include "tests/support/process.h"

namespace coterie {

// Threads that make calls while a test does something to the server. Each thread stops at its first
// failure, and in any case after five minutes.
class Traffic {
 public:
  Traffic(int callers, const std::function<absl::Status()>& call) {
    const auto end = std::chrono::steady_clock::now() + std::chrono::minutes(5);
    while (callers-- > 0) {
      threads_.emplace_back([this, call, end](const std::stop_token& stop) {
        absl::Status status;
        while (!stop.stop_requested() && std::chrono::steady_clock::now() < end &&
               (status = call()).ok())
          ++answered_;
        const std::scoped_lock lock(mutex_);
        if (!status.ok()) failures_.push_back(status);
      });
    }
  }

  // Waits for so many more answers, or for a failure.
  bool Await(uint64_t answers) {
    const uint64_t wanted = answered_ + answers;
    return Eventually([&] {
      const std::scoped_lock lock(mutex_);
      return answered_ >= wanted || !failures_.empty();
    });
  }

  // Returns the failures.
  std::vector<absl::Status> Stop() {
    threads_.clear();
    return failures_;
  }

 private:
  std::atomic<uint64_t> answered_ = 0;
  std::mutex mutex_;
  std::vector<absl::Status> failures_;
  std::vector<std::jthread> threads_;
};

}  // namespace coterie
