#pragma once

#include <memory>
#include <span>

#include "absl/status/statusor.h"

#include "common/containers/array.h"
#include "storage/files/files.h"

namespace coterie {

// A part of a file. Its offset is a multiple of the page size.
struct Extent {
  uint64_t offset = 0;
  uint64_t bytes = 0;
};

// Maps `extents` of the file end to end, read-only. All but the last must be whole pages. The
// result stays valid after the file is closed or deleted.
absl::StatusOr<Array<std::byte>> MapExtents(const File& file, const Path& path,
                                            std::span<const Extent> extents);

}  // namespace coterie
