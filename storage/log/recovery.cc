#include "storage/log/recovery.h"

#include <algorithm>
#include <span>

#include "common/base/status.h"
#include "coterie/v1/changes.pb.h"
#include "storage/log/embedded/embedded_log.h"
#include "storage/log/log_match.h"
#include "storage/log/open_log.h"
#include "storage/log/postgres/postgres_recovery.h"

namespace coterie {
namespace {

using Entries = std::vector<LogEntry>;

// Of an entry that stands for lost changes. A reader parses an entry at once.
constexpr Sequence kMaxBlanksInAnEntry = 10'000;

// Leaves the last entry that marks a trim, if there is one, and the readable ones after it.
void KeepReadable(Entries& entries) {
  v1::ApplyChangesRequest changes;
  std::erase_if(entries, [&](const LogEntry& entry) {
    return !entry.changes.empty() && !entry.Parse(changes).ok();
  });
  const auto edge = std::find_if(entries.rbegin(), entries.rend(),
                                 [](const auto& entry) { return entry.changes.empty(); });
  if (edge != entries.rend()) entries.erase(entries.begin(), std::prev(edge.base()));
}

// How many entries from the start follow each other without a gap.
size_t UnbrokenLength(const Entries& entries) {
  if (entries.empty() || !entries.front().changes.empty()) return 0;
  size_t length = 1;
  while (length < entries.size() && entries[length].first == entries[length - 1].last + 1) ++length;
  return length;
}

bool HasPosition(std::span<const LogEntry> entries, const LogPosition& position) {
  return std::ranges::any_of(entries, [&](const auto& entry) { return entry.end() == position; });
}

bool LeadsUpTo(std::span<const LogEntry> entries, const v1::Manifest& version) {
  if (entries.empty() || !CheckNotStale(version, entries.front().end()).ok()) return false;
  if (const auto position = PositionOf(version)) return HasPosition(entries, *position);
  return version.sequence() == 0 ||
         std::ranges::count(entries, version.sequence(), &LogEntry::last) > 0;
}

// Sequences tell that only if the log and the version have the same past. After a fork, times do.
void KeepWhatVersionLacks(Entries& entries, const v1::Manifest& version) {
  const std::optional<LogPosition> position = PositionOf(version);
  const bool goes_by_time = position && !HasPosition(entries, *position);
  std::erase_if(entries, [&](const LogEntry& entry) {
    return entry.changes.empty() ||
           (goes_by_time ? entry.time <= position->time : entry.last <= version.sequence());
  });
}

void FillWithBlanks(Sequence last, LogTime time, Recovery& recovery) {
  Entries& entries = recovery.log.entries;
  if (entries.back().last < last) recovery.lost.emplace_back(entries.back().last + 1, last);
  while (entries.back().last < last) {
    const Sequence before = entries.back().last;
    const Sequence count = std::min(kMaxBlanksInAnEntry, last - before);
    v1::ApplyChangesRequest blanks;
    for (Sequence i = 0; i < count; ++i) blanks.add_changes();
    entries.push_back({before + 1, before + count, time, blanks.SerializeAsString()});
  }
}

// For a log that has lost its header, or never had one.
void CompleteHeader(const LogPlace& place, LogContents& log) {
  if (log.header.id().empty()) log.header.set_id(RandomLogId());
  if (log.header.dataset().empty()) log.header.set_dataset(place.dataset);
}

}  // namespace

Recovery PlanRecovery(LogContents found, const v1::Manifest& version,
                      const std::vector<LogMark>& marks, LogTime now) {
  Entries& rest = found.entries;
  LogState state{.header = found.header};
  Sequence highest = rest.empty() ? 0 : rest.back().last;
  if (!rest.empty()) now = std::max(now, rest.back().time);
  KeepReadable(rest);
  if (UnbrokenLength(rest) > 0) state.trimmed = rest.front().end();

  Recovery recovery{.log = {.header = found.header}};
  const std::optional<LogPosition> held = PositionOf(version);
  for (const LogMark& mark : marks) {
    const bool is_in_version =
        held && mark.position.sequence <= held->sequence && mark.position.time <= held->time;
    if (is_in_version || IsSettled(state, mark) || HasPosition(rest, mark.position)) continue;
    const auto took_its_place = [&](const LogEntry& entry) {
      return entry.first <= mark.position.sequence && entry.time > mark.position.time;
    };
    recovery.has_forked |= std::ranges::any_of(rest, took_its_place);
    highest = std::max(highest, mark.position.sequence);
    now = std::max(now, mark.position.time);
  }

  Entries& entries = recovery.log.entries;
  const auto unbroken = std::span(rest).first(UnbrokenLength(rest));
  if (LeadsUpTo(unbroken, version)) {
    std::ranges::move(unbroken, std::back_inserter(entries));
    rest.erase(rest.begin(), rest.begin() + std::ssize(entries));
  } else {
    recovery.starts_anew = true;
    entries.push_back({version.sequence(), version.sequence(), held ? held->time : now});
    recovery.log.header.set_start(version.sequence());
    KeepWhatVersionLacks(rest, version);
  }
  recovery.kept = entries.back().last - entries.front().last;
  for (LogEntry& entry : rest) {
    FillWithBlanks(entry.first - 1, entry.time, recovery);
    const Sequence count = entry.last - entry.first + 1;
    const Sequence before = entries.back().last;
    entries.push_back({before + 1, before + count, entry.time, std::move(entry.changes)});
    recovery.kept += count;
  }
  FillWithBlanks(highest, now, recovery);
  recovery.log.header.set_recovered_at_micros(ToMicros(now));
  return recovery;
}

absl::StatusOr<Recovery> RecoverLog(const LogPlace& given, const Path& index, bool accepts_loss) {
  ASSIGN_OR_RETURN(const IndexVersion version, OpenCurrentVersion(index));
  ASSIGN_OR_RETURN(const LogPlace place, CompletePlace(given, index));
  ASSIGN_OR_RETURN(
      const std::unique_ptr<RecoverableLog> log,
      place.is_postgres() ? OpenPostgresLogToRecover(place) : OpenEmbeddedLogToRecover(index));
  ASSIGN_OR_RETURN(LogContents found, log->Salvage());
  if (!version.manifest.has_log() || version.manifest.log().id() != found.header.id()) {
    ASSIGN_OR_RETURN(const DataTables data, ReadDataTables(version));
    RETURN_IF_ERROR(CheckSameData(found.header, data).status());
  }
  std::vector<LogMark> marks;
  for (const std::optional<LogMark>& mark :
       {found.acknowledged, ReadMark(AcknowledgedPath(index)), ReadMark(TrimmedPath(index))}) {
    if (mark) marks.push_back(*mark);
  }
  Recovery recovery = PlanRecovery(std::move(found), version.manifest, marks, LogTimeNow());
  if (!accepts_loss) return recovery;

  CompleteHeader(place, recovery.log);
  RETURN_IF_ERROR(log->Replace(recovery.log));
  const LogState state{.header = recovery.log.header};
  const Entries& entries = recovery.log.entries;
  for (const auto& [path, entry] : {std::pair(TrimmedPath(index), &entries.front()),
                                    std::pair(AcknowledgedPath(index), &entries.back())})
    RETURN_IF_ERROR(MarkWriter::Open(path, MarkOf(place, state, entry->end())).status());
  return recovery;
}

}  // namespace coterie
