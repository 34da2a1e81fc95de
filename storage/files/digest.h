#pragma once

#include <cstdint>
#include <string_view>

#include "absl/status/statusor.h"

#include "storage/files/files.h"

namespace coterie {

// Continues the CRC-32 `crc`, which starts at 0, over `bytes`.
uint32_t Crc32(std::string_view bytes, uint32_t crc = 0);

struct FileDigest {
  uint64_t bytes = 0;
  uint32_t crc32 = 0;

  // Each makes this the digest of its own bytes and those that follow.
  void Add(std::string_view more);
  void Append(const FileDigest& later);
};

// On all cores. A large file is left in the page cache as huge pages, where the system has them.
absl::StatusOr<FileDigest> DigestFile(const Path& path);

}  // namespace coterie
