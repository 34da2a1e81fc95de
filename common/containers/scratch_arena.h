#pragma once

#include <cstddef>
#include <memory>
#include <memory_resource>
#include <span>

namespace coterie {

// Memory for one job at a time. Its owner keeps it between jobs, so a usual one allocates none, and
// a large one leaves none behind. Not thread-safe.
class ScratchArena {
 public:
  // Frees all that was allocated, for the next job.
  void Release() { arena_.release(); }

  // `count` values that are not initialized, and last until Release.
  template <typename T>
    requires std::is_trivially_copyable_v<T>
  std::span<T> Allocate(size_t count) {
    return {static_cast<T*>(arena_.allocate(count * sizeof(T), alignof(T))), count};
  }

 private:
  // Enough for nearly every request, and small enough for a thread on each of many cores.
  static constexpr size_t kKeptBytes = size_t{2560} * 1024;

  std::unique_ptr<std::byte[]> kept_ = std::make_unique_for_overwrite<std::byte[]>(kKeptBytes);
  std::pmr::monotonic_buffer_resource arena_{kept_.get(), kKeptBytes};
};

}  // namespace coterie
