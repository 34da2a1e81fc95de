#include "storage/log/pending_entries.h"

#include <memory>
#include <string_view>
#include <utility>

#include "common/base/status.h"
#include "coterie/v1/changes.pb.h"
#include "storage/database/encoding.h"
#include "storage/log/log_match.h"
#include "storage/log/open_log.h"

namespace coterie {

absl::StatusOr<PackedEntries> ReadEntries(ChangeLog& log, LogPosition& position) {
  PackedEntries entries;
  v1::ApplyChangesRequest changes;
  RETURN_IF_ERROR(log.Read(position, [&](const LogEntry& entry) {
    position = entry.end();
    entries.emplace_back(BytesOf(ToMicros(entry.time))).append(entry.changes);
    return entry.Parse(changes);
  }));
  return entries;
}

absl::StatusOr<PackedEntries> ReadPendingEntries(const LogPlace& place, const Path& index,
                                                 const v1::Manifest& version) {
  const bool is_known_whole = place.changes.empty() && ReadMark(AcknowledgedPath(index)) &&
                              FindLogInUse(index) == LogInUse::kInPostgres &&
                              CheckHoldsAcknowledged(version, index).ok();
  if (place.changes == kIgnoreLog || is_known_whole) return PackedEntries();
  ASSIGN_OR_RETURN(const std::unique_ptr<ChangeLog> log,
                   OpenChangeLog(place, index, LogUser::kIndexer));
  if (log == nullptr) return PackedEntries();
  ASSIGN_OR_RETURN(LogPosition position, StartOfReplay(*log, version));
  return ReadEntries(*log, position);
}

void ForEachEntry(PackedEntries entries,
                  const std::function<void(const v1::ApplyChangesRequest&, Micros)>& visit) {
  v1::ApplyChangesRequest changes;
  for (std::string& entry : entries) {
    const std::string packed = std::move(entry);
    std::string_view rest = packed;
    Micros time = kNoTime;
    if (Take(rest, time) && changes.ParseFromArray(rest.data(), static_cast<int>(rest.size())))
      visit(changes, time);
  }
}

}  // namespace coterie
