#pragma once

#include <memory>

#include "storage/changes/change_log.h"

namespace coterie {

// The log of the one server that writes to `folder`. A new one starts after `start`.
absl::StatusOr<std::unique_ptr<ChangeLog>> OpenEmbeddedLog(const Path& folder, Sequence start);

// The same log for the indexer, which cannot append. To trim it, it asks the server, if one is
// running, and waits for that. Null if there is no log.
absl::StatusOr<std::unique_ptr<ChangeLog>> OpenEmbeddedLogBesideServer(const Path& folder);

}  // namespace coterie
