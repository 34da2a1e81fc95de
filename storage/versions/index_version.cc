#include "storage/versions/index_version.h"

#include <fcntl.h>
#include <sys/file.h>

#include "tbb/parallel_for.h"

#include "storage/files/digest.h"
#include "storage/versions/index_folder.h"
#include "storage/versions/manifest.h"

namespace coterie {
namespace {

absl::Status CheckFile(const Path& folder, const v1::Manifest::File& file) {
  const Path path = folder / file.name();
  const absl::StatusOr<FileDigest> digest = DigestFile(path);
  if (absl::IsNotFound(digest.status())) {
    return DataLoss("{} is missing; restore it or rebuild the index", path.string());
  }
  RETURN_IF_ERROR(digest.status());
  if (digest->bytes != file.bytes() || digest->crc32 != file.crc32()) {
    return DataLoss("{} fails its checksum; restore it or rebuild the index", path.string());
  }
  return absl::OkStatus();
}

}  // namespace

Path DatabaseFolder(const Path& version_folder) { return version_folder / "db"; }

absl::StatusOr<IndexVersion> OpenVersion(const Path& version_folder, size_t cache_bytes) {
  ASSIGN_OR_RETURN(File manifest, File::Open(ManifestPath(version_folder), O_RDONLY));
  flock(manifest.descriptor(), LOCK_SH);  // A file system that has no locks will still do.
  IndexVersion version{.in_use = std::make_unique<File>(std::move(manifest))};
  ASSIGN_OR_RETURN(version.manifest, ReadManifest(version_folder));
  const Path folder = DatabaseFolder(version_folder);
  std::vector<absl::Status> checks(version.manifest.files_size());
  tbb::parallel_for(0, version.manifest.files_size(), [&](int file) {
    checks[file] = CheckFile(folder, version.manifest.files(file));
  });
  for (const absl::Status& check : checks) RETURN_IF_ERROR(check);
  ASSIGN_OR_RETURN(version.database, Database::Open(folder, cache_bytes));
  return version;
}

absl::StatusOr<IndexVersion> OpenCurrentVersion(const Path& index, size_t cache_bytes) {
  ASSIGN_OR_RETURN(const uint32_t version, CurrentVersion(index));
  return OpenVersion(VersionFolder(index, version), cache_bytes);
}

}  // namespace coterie
