#pragma once

#include <functional>
#include <optional>

#include "absl/status/statusor.h"

#include "common/index/past_changes.h"
#include "coterie/v1/manifest.pb.h"
#include "storage/log/change_log.h"
#include "storage/log/data_sketch.h"
#include "storage/log/log_mark.h"

// Whether a version and a log belong together: between them they must have every acknowledged
// change of their own data, and no other. Each failure names the cause and the cure.
namespace coterie {

// Nothing for a version that was built without a log, or by a release that did not record it.
std::optional<LogPosition> PositionOf(const v1::Manifest& version);

// Writes into `version` that it holds the changes of `log` up to `position`.
absl::Status RecordPosition(ChangeLog& log, const LogPosition& position, v1::Manifest& version);

// Fails if `version` lacks changes that are gone, as all up to `trimmed` are. One from before
// format 4 is taken to have them if its files were read after they were made.
absl::Status CheckNotStale(const v1::Manifest& version, const LogPosition& trimmed);

// The same, by what the folder `index` says of its log.
absl::Status CheckNotStale(const v1::Manifest& version, const Path& index);

// For a program that does not read the log. Fails if the folder knows of a change that `version`
// lacks.
absl::Status CheckHoldsAcknowledged(const v1::Manifest& version, const Path& index);

// The removals of a version as its log keeps them, and back.
stored::Removals RemovalsOf(const ChangeHashes& hashes, Sequence sequence);
ChangeHashes HashesOf(const stored::Removals& removals);

// Where to replay `log` from, over `version`.
absl::StatusOr<LogPosition> StartOfReplay(ChangeLog& log, const v1::Manifest& version);

// Fails if `data` is plainly not what a log with this header is for. Returns its sketch.
absl::StatusOr<stored::DataSketch> CheckSameData(const stored::LogHeader& header,
                                                 const DataTables& data);

// CheckSameData, unless `is_known`. The log then remembers the data, so that it follows a data set
// as that changes, and gets an id if it has none. `fingerprint` is that of the version with these
// tables, if there is one; they are not read for the version that the log remembers already.
absl::Status ClaimLog(ChangeLog& log, bool is_known, std::optional<uint32_t> fingerprint,
                      const std::function<absl::StatusOr<DataTables>()>& read_tables);

// Whether a log in `state` owes nobody the changes up to `mark`: they came before those that it
// holds, or their loss has been accepted.
bool IsSettled(const LogState& state, const LogMark& mark);

// The DATA_LOSS for a log in `state` that does not have `mark`.
absl::Status LacksAcknowledged(const LogState& state, const LogMark& mark);

// Fails with that unless `log` has `mark`, or that is settled.
absl::Status CheckHasAcknowledged(ChangeLog& log, const LogMark& mark);

LogMark MarkOf(const LogPlace& place, const LogState& state, const LogPosition& position);

}  // namespace coterie
