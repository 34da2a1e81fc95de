#pragma once

#include <atomic>
#include <cstddef>
#include <utility>

#include "absl/status/status.h"

namespace coterie {

// The memory that messages may take together. Small ones have as much again, so that large ones
// cannot starve them. Thread-safe.
class MemoryPool {
 public:
  // One message's part of it, which is given back with this.
  class Lease {
   public:
    Lease() = default;
    Lease(Lease&&) = delete;
    ~Lease() { Release(); }

    void Release() {
      if (pool_ != nullptr) pool_->used_ -= std::exchange(bytes_, 0);
    }

   private:
    friend class MemoryPool;

    MemoryPool* pool_ = nullptr;
    size_t bytes_ = 0;
  };

  MemoryPool(size_t limit, absl::Status refusal) : limit_(limit), refusal_(std::move(refusal)) {}

  // Adds `bytes` to `lease`. Fails with the refusal if there is no room.
  absl::Status Take(size_t bytes, Lease& lease) {
    const size_t most = lease.bytes_ + bytes <= kSmallBytes ? 2 * limit_ : limit_;
    if (used_.fetch_add(bytes) + bytes > most) {
      used_ -= bytes;
      return refusal_;
    }
    lease.pool_ = this;
    lease.bytes_ += bytes;
    return absl::OkStatus();
  }

 private:
  // Above what a request or a response takes with the default settings.
  static constexpr size_t kSmallBytes = size_t{128} << 10;

  const size_t limit_;
  const absl::Status refusal_;
  std::atomic<size_t> used_ = 0;
};

}  // namespace coterie
