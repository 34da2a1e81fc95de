#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"

#include "coterie/v1/manifest.pb.h"
#include "storage/files/files.h"
#include "storage/log/change_log.h"

// Finds the log of an index folder.
namespace coterie {

enum class LogUser : uint8_t {
  kServer,
  kIndexer,  // Reads and trims, beside any server.
};

enum class LogInUse : uint8_t { kNoLog, kInFolder, kInPostgres };

// Which kind of log the folder has last been served or built with.
LogInUse FindLogInUse(const Path& index);

// The empty manifest if nothing is published.
absl::StatusOr<v1::Manifest> PublishedManifest(const Path& index);

// Empty if `name` will do for --dataset, and otherwise what is wrong with it.
std::string CheckDatasetName(const std::string& name);

// The name that the folder has on record, or else the empty one.
std::string DatasetOf(const Path& index);

// `place`, with the folder's data set if it names none. Fails if it names no log, and the folder's
// is in PostgreSQL.
absl::StatusOr<LogPlace> CompletePlace(LogPlace place, const Path& index);

// Opens the log at `place`, and checks that it has all that the folder knows to be acknowledged. A
// log that is not there is begun, and follows on from the published version, unless that would lose
// changes. An indexer gets null in place of a new embedded log.
absl::StatusOr<std::unique_ptr<ChangeLog>> OpenChangeLog(const LogPlace& given, const Path& index,
                                                         LogUser user);

// Notes in the folder how far `log` has been trimmed, if the folder can be written.
absl::Status NoteTrimmed(ChangeLog& log, const Path& index);

}  // namespace coterie
