#pragma once

#include <memory>

#include "absl/status/statusor.h"

#include "coterie/v1/manifest.pb.h"
#include "storage/database/database.h"
#include "storage/files/files.h"
#include "storage/versions/manifest.h"

namespace coterie {

inline constexpr size_t kDefaultCacheBytes = size_t{128} << 20;

// One version of an index, open for reading.
struct IndexVersion {
  v1::Manifest manifest;
  // A shared lock on the manifest, which keeps `prune` off the version. On a network file system, a
  // mapped file that another machine deletes would end this process with SIGBUS.
  std::unique_ptr<File> in_use;
  std::unique_ptr<Database> database;

  uint32_t count(Kind kind) const { return EntityCounts(manifest)[kind]; }
  bool is_format_1() const { return manifest.format_version() == 1; }
};

// The name of a table that belongs to one kind of entity, as in "items.tree".
inline std::string TableName(Kind kind, std::string_view table) {
  return std::string(KindName(kind)).append(".").append(table);
}

Path DatabaseFolder(const Path& version_folder);

// Checks every file against the manifest first, so that damage shows now and not in an answer.
absl::StatusOr<IndexVersion> OpenVersion(const Path& version_folder,
                                         size_t cache_bytes = kDefaultCacheBytes);

// The published version of the index folder `index`.
absl::StatusOr<IndexVersion> OpenCurrentVersion(const Path& index,
                                                size_t cache_bytes = kDefaultCacheBytes);

}  // namespace coterie
