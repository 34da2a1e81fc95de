#include "storage/versions/publisher.h"

#include <fcntl.h>

#include <utility>

#include "absl/time/clock.h"
#include "absl/time/time.h"

#include "storage/versions/index_folder.h"
#include "storage/versions/index_version.h"
#include "storage/versions/manifest.h"
#include "storage/versions/verify.h"

namespace coterie {
Publisher::Publisher(Path index, File lock) : index_(std::move(index)), lock_(std::move(lock)) {}

Publisher::~Publisher() {
  database_.reset();
  RemoveAll(staging()).IgnoreError();  // The next build tries again.
}

absl::StatusOr<std::unique_ptr<Publisher>> Publisher::Begin(const Path& index,
                                                            std::chrono::seconds wait) {
  RETURN_IF_ERROR(MakeFolder(index));
  // A CURRENT file that is not ours, as in a plain RocksDB folder, must not be overwritten.
  if (const absl::Status current = CurrentVersion(index).status(); !absl::IsNotFound(current)) {
    RETURN_IF_ERROR(current);
  }
  ASSIGN_OR_RETURN(std::optional<File> lock, TryToLock(index / "LOCK", O_RDWR | O_CREAT, wait));
  if (!lock) {
    return Unavailable("another coterie-index is writing to {}; give a longer --wait",
                       index.string());
  }

  std::unique_ptr<Publisher> publisher(new Publisher(index, *std::move(lock)));
  const Path staging = publisher->staging();
  RETURN_IF_ERROR(RemoveAll(staging));
  RETURN_IF_ERROR(MakeFolder(staging));
  ASSIGN_OR_RETURN(publisher->database_, DatabaseWriter::Create(DatabaseFolder(staging)));
  return publisher;
}

absl::Status Publisher::Publish(v1::Manifest& manifest) {
  ASSIGN_OR_RETURN(const std::vector<uint32_t> versions, ListVersions(index_));
  const uint32_t version = versions.empty() ? 1 : versions.back() + 1;
  manifest.set_format_version(kFormatVersion);
  manifest.set_index_version(version);
  manifest.set_coterie_version(COTERIE_VERSION);
  manifest.set_created_at(absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", absl::Now(), absl::UTCTimeZone()));
  RETURN_IF_ERROR(database_->Finish(manifest));
  RETURN_IF_ERROR(WriteManifest(staging(), manifest));
  RETURN_IF_ERROR(Sync(staging()));
  {
    // The files' checksums have just been read from them.
    IndexVersion written;
    ASSIGN_OR_RETURN(written.manifest, ReadManifest(staging()));
    ASSIGN_OR_RETURN(written.database,
                     Database::Open(DatabaseFolder(staging()), /*cache_bytes=*/std::nullopt));
    RETURN_IF_ERROR(Verify(written));
  }
  ASSIGN_OR_RETURN(const File versions_lock, LockVersions(index_));
  RETURN_IF_ERROR(RenameDurably(staging(), VersionFolder(index_, version)));
  return SetCurrentVersion(index_, version);
}

}  // namespace coterie
