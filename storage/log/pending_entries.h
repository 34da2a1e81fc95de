#pragma once

#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "common/base/times.h"
#include "coterie/v1/manifest.pb.h"
#include "storage/files/files.h"
#include "storage/log/change_log.h"

// The end of a log, for programs that read it once and do not follow it.
namespace coterie {

// Each has an entry's time and its changes, in a form that ranks can exchange.
using PackedEntries = std::vector<std::string>;

// Those after `position`, which it moves to the end of the log.
absl::StatusOr<PackedEntries> ReadEntries(ChangeLog& log, LogPosition& position);

// Those that `version` of the folder `index` lacks. If `place` names no log and the folder's is in
// PostgreSQL, it fails unless the folder knows that there are none.
absl::StatusOr<PackedEntries> ReadPendingEntries(const LogPlace& place, const Path& index,
                                                 const v1::Manifest& version);

// Frees each as it goes.
void ForEachEntry(
    PackedEntries entries,
    const std::function<void(const v1::ApplyChangesRequest&, Micros logged_at)>& visit);

}  // namespace coterie
