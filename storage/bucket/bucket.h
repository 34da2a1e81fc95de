#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/files/files.h"

// Copies versions between an index folder and a place in object storage, which has the same layout.
// `place` is as RclonePath takes it. In both directions CURRENT is written last, so a copy that is
// cut off changes nothing that is served, and the next one goes on from there.
namespace coterie {

struct Copied {
  uint32_t version = 0;
  bool is_new = false;            // Whether it was not yet the published one where it went.
  std::vector<uint32_t> deleted;  // Versions there.
};

// Publishes the folder's published version at `place`, and deletes the versions there that the
// folder no longer has. Unless `force`, it refuses to replace a version that the folder never had.
absl::StatusOr<Copied> Push(const Path& index, const std::string& place, bool force);

// Publishes that of `place` in the folder, once every file has passed its checksum, and then prunes
// the folder to `keep` versions. It is safe beside a running server.
absl::StatusOr<Copied> Pull(const std::string& place, const Path& index, uint32_t keep);

}  // namespace coterie
