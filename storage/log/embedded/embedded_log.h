#pragma once

#include <memory>

#include "storage/files/files.h"
#include "storage/log/change_log.h"
#include "storage/log/log_contents.h"

// The log that lies in the index folder `index`.
namespace coterie {

bool HasEmbeddedLog(const Path& index);

// For the one server that writes to it.
absl::StatusOr<std::unique_ptr<ChangeLog>> OpenEmbeddedLog(const LogPlace& place, const Path& index,
                                                           const LogBeginning& beginning);

// For the indexer, which cannot append. To trim it, it asks the server, if one is running, and
// waits for that. Null if there is no log.
std::unique_ptr<ChangeLog> OpenEmbeddedLogBesideServer(const LogPlace& place, const Path& index);

// Fails while a server has it.
absl::StatusOr<std::unique_ptr<RecoverableLog>> OpenEmbeddedLogToRecover(const Path& index);
absl::Status EraseEmbeddedLog(const Path& index);

}  // namespace coterie
