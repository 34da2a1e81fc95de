#include "storage/files/mapped_file.h"

#include <sys/mman.h>

#include <cerrno>

#include "storage/files/overwrite_guard.h"

namespace coterie {

absl::StatusOr<Array<std::byte>> MapExtents(const File& file, const Path& path,
                                            std::span<const Extent> extents) {
  size_t bytes = 0;
  for (const Extent& extent : extents) bytes += extent.bytes;
  void* const reserved = mmap(nullptr, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (reserved == MAP_FAILED) return FileError("map", path, errno);
  const std::shared_ptr<void> owner(reserved, [bytes](void* start) { munmap(start, bytes); });

  auto* next = static_cast<std::byte*>(reserved);
  for (const Extent& extent : extents) {
    if (mmap(next, extent.bytes, PROT_READ, MAP_SHARED | MAP_FIXED, file.descriptor(),
             static_cast<off_t>(extent.offset)) == MAP_FAILED)
      return FileError("map", path, errno);
    next += extent.bytes;
  }
  GuardMapping(file, owner, bytes);
  return Array<std::byte>({static_cast<const std::byte*>(reserved), bytes}, owner);
}

}  // namespace coterie
