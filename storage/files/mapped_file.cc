#include "storage/files/mapped_file.h"

#include <sys/mman.h>

#include <cerrno>
#include <set>

#include "common/process/aligned_mapping.h"
#include "storage/files/overwrite_guard.h"

namespace coterie {

absl::StatusOr<Array<std::byte>> MapExtents(const Path& name, std::span<const FileExtent> extents) {
  size_t bytes = 0;
  for (const Extent& extent : extents) bytes += extent.bytes;
  // A huge page can be mapped only at an address that is as far into one as its offset is.
  const size_t lead = extents.front().offset % kHugePageBytes;
  auto* const reserved = static_cast<std::byte*>(ReserveAligned(lead + bytes));
  if (reserved == nullptr) return FileError("map", name, errno);
  const std::shared_ptr<void> owner(reserved + lead,
                                    [=](void* /*start*/) { munmap(reserved, lead + bytes); });

  std::byte* next = reserved + lead;
  std::set<const File*> files;
  for (const FileExtent& extent : extents) {
    if (mmap(next, extent.bytes, PROT_READ, MAP_SHARED | MAP_FIXED, extent.file->descriptor(),
             static_cast<off_t>(extent.offset)) == MAP_FAILED)
      return FileError("map", name, errno);
    next += extent.bytes;
    files.insert(extent.file);
  }
  for (const File* file : files) GuardMapping(*file, owner, bytes);
  return Array<std::byte>({reserved + lead, bytes}, owner);
}

}  // namespace coterie
