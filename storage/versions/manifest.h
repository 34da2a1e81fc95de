#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "absl/status/statusor.h"

#include "common/base/ids.h"
#include "common/base/times.h"
#include "coterie/v1/manifest.pb.h"
#include "storage/files/files.h"

namespace coterie {

// Raise this when an older release would misread the index. A new table needs no new version.
inline constexpr uint32_t kFormatVersion = 4;

// Whether the version's format can tell what live changes gave it from what its files did.
inline bool KeepsLiveChangesApart(const v1::Manifest& manifest) {
  return manifest.format_version() >= 4;
}

// The number of users, items and tags.
ByKind<uint32_t> EntityCounts(const v1::Manifest& manifest);

// Whether the version had the input table with this flag, as in "interests".
bool HasInput(const v1::Manifest& manifest, std::string_view table);

// Whether they were given, and do not come from the taggings.
bool HasOwnInterests(const v1::Manifest& manifest);

// Whether its graph of items was derived from the interests.
bool HasDerivedGraph(const v1::Manifest& manifest);

// Whether it was built with --undirected.
bool WasBuiltUndirected(const v1::Manifest& manifest);

// When it was published.
Micros TimeOf(const v1::Manifest& manifest);

inline Path ManifestPath(const Path& version_folder) { return version_folder / "manifest"; }

absl::Status WriteManifest(const Path& version_folder, const v1::Manifest& manifest);

// Fails with DATA_LOSS on a bad checksum, and with FAILED_PRECONDITION on a newer format.
absl::StatusOr<v1::Manifest> ReadManifest(const Path& version_folder);

// Identifies a version. The fingerprint, of its tables' content, tells apart two that have one
// number, as they do after an index folder is wiped.
struct IndexStamp {
  uint32_t version = 0;
  uint32_t fingerprint = 0;
};
IndexStamp StampOf(const v1::Manifest& manifest);

// The FAILED_PRECONDITION for a stage that the build did not run, on `graph` if it is about one. It
// names the flag that would have enabled the stage.
absl::Status MissingStage(const v1::Manifest& manifest, std::string_view stage,
                          std::optional<Kind> graph = std::nullopt);

}  // namespace coterie
