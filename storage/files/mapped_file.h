#pragma once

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

struct FileExtent : Extent {
  const File* file = nullptr;
};

// Maps `extents` end to end, read-only. All but the last must be whole pages. The result stays
// valid after the files are closed or deleted. `name` is for a message.
absl::StatusOr<Array<std::byte>> MapExtents(const Path& name, std::span<const FileExtent> extents);

}  // namespace coterie
