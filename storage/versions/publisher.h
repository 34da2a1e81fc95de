#pragma once

#include <chrono>
#include <memory>

#include "absl/status/statusor.h"

#include "coterie/v1/manifest.pb.h"
#include "storage/database/database_writer.h"
#include "storage/files/files.h"

namespace coterie {

// Writes the next version of an index out of sight, and publishes it in one step. Until then the
// published version is untouched, however the process ends.
class Publisher {
 public:
  // Creates the folder `index` if need be, locks it against other builds, and clears away what a
  // killed build left. Fails with UNAVAILABLE if another has the lock for longer than `wait`.
  static absl::StatusOr<std::unique_ptr<Publisher>> Begin(const Path& index,
                                                          std::chrono::seconds wait = {});

  // Removes the new version, unless it was published.
  ~Publisher();

  DatabaseWriter& database() { return *database_; }

  // Completes `manifest`, syncs the new version, reads it back, and makes it current. Call once.
  absl::Status Publish(v1::Manifest& manifest);

 private:
  Publisher(Path index, File lock);

  Path staging() const { return index_ / ".building"; }

  Path index_;
  File lock_;
  std::unique_ptr<DatabaseWriter> database_;
};

}  // namespace coterie
