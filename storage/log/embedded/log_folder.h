#pragma once

#include <chrono>
#include <optional>

#include "absl/status/statusor.h"

#include "storage/files/files.h"
#include "storage/log/log_contents.h"

namespace coterie {

// The folder of an index's embedded log. It may be a mount point, so all happens inside it.
class LogFolder {
 public:
  explicit LogFolder(const Path& index) : path_(index / "changes") {}

  const Path& path() const { return path_; }

  // The indexer writes the arguments of Trim here. The server removes it once that is done.
  Path trim_request() const { return path_ / "TRIM"; }

  // The indexer keeps a stored::Removals here, as only the server writes the database.
  Path removals() const { return path_ / kRemovalsFile; }
  static constexpr const char* kRemovalsFile = "REMOVALS";

  // Whether it has anything of a log, whole or not.
  bool HasLog() const;

  // Only the holder of this lock may change the log. Nothing if another process has it.
  absl::StatusOr<std::optional<File>> TryToOwn() const;

  // Makes the folder if need be, and waits a moment for the lock.
  absl::StatusOr<File> Own() const;

  // The rest are for the owner.

  // Puts a new database in place, and moves any that was there to the folder `replaced`. After a
  // crash there is the old one, or one that FinishInstall completes.
  absl::Status Install(const LogContents& contents) const;
  absl::Status FinishInstall() const;

  // Reads a copy, and so changes nothing.
  absl::StatusOr<LogContents> Salvage() const;

  // Erases the databases that Install has replaced, unless the last was within `keep`.
  absl::Status EraseReplaced(std::chrono::seconds keep) const;

  absl::Status EraseAll() const;

 private:
  Path path_;
};

}  // namespace coterie
