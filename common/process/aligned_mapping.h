#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstddef>
#include <cstdint>

namespace coterie {

inline constexpr size_t kHugePageBytes = size_t{2} << 20;

// Addresses for `bytes` that start on a huge page, to map a file over. Null if there are none.
inline void* ReserveAligned(size_t bytes) {
  const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  const size_t kept = (bytes + page - 1) / page * page;
  void* const room =
      mmap(nullptr, kept + kHugePageBytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (room == MAP_FAILED) return nullptr;
  const size_t before = -reinterpret_cast<uintptr_t>(room) % kHugePageBytes;
  std::byte* const start = static_cast<std::byte*>(room) + before;
  if (before > 0) munmap(room, before);
  munmap(start + kept, kHugePageBytes - before);
  return start;
}

}  // namespace coterie
