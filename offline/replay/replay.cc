#include "offline/replay/replay.h"

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "common/base/status.h"
#include "common/divided/fetched_rows.h"
#include "offline/replay/dataset_editor.h"
#include "offline/replay/rebase.h"
#include "offline/replay/standing_changes.h"
#include "offline/replay/stored_dataset.h"
#include "storage/log/log_match.h"
#include "storage/log/open_log.h"
#include "storage/log/pending_entries.h"
#include "storage/tables/feedback_tables.h"
#include "storage/versions/manifest.h"

namespace coterie {
namespace {

// The root rank gets all of the links, packed, for as long as the result lasts.
RowReader ReadOnRoot(const DividedGraph& links) {
  struct Gathered {
    explicit Gathered(const DividedGraph& links)
        : vertices(Iota(links.size())),
          rows(links, vertices, RowDivision::WithRoot(links.communicator(), links.size()), as_is) {}

    std::vector<Vertex> vertices;
    RowMapper as_is = [](Vertex /*vertex*/, std::vector<Arc>& /*arcs*/) {};
    FetchedRows rows;
    std::vector<Arc> row;
  };
  return [all = std::make_shared<Gathered>(links)](Vertex vertex) {
    all->rows.Read(vertex, all->row);
    return std::span<const Arc>(all->row);
  };
}

// Every rank calls this. They are the root rank's to read, while `dataset` is as it is.
DataTables TablesOf(const Dataset& dataset, const v1::Manifest& manifest) {
  DataTables tables{.file_checksums = FileChecksums(manifest)};
  for (const Kind kind : kGraphKinds) {
    tables.ids[kind] = Borrow(dataset.entities[kind].ids.strings());
    tables.names[kind] = Borrow(dataset.entities[kind].names);
    if (const auto& links = dataset.links[kind]) tables.links[kind] = ReadOnRoot(*links);
  }
  if (const std::optional<Graph>& likes = dataset.interests)
    tables.interests = [&likes](uint32_t user) { return (*likes)[user]; };
  return tables;
}

// The root rank's log, checked against `dataset`. It is null on the others, and if there is none.
absl::StatusOr<std::unique_ptr<ChangeLog>> OpenLogOf(const Dataset& dataset,
                                                     const v1::Manifest& manifest,
                                                     std::optional<uint32_t> fingerprint,
                                                     const BuildOptions& options,
                                                     Communicator& communicator) {
  std::unique_ptr<ChangeLog> log;
  if (communicator.is_root()) {
    ASSIGN_OR_RETURN(log, OpenChangeLog(options.log, options.out, LogUser::kIndexer));
  }
  if (SumOverRanks(communicator, log != nullptr && !manifest.has_log() ? 1 : 0) == 0) return log;
  const DataTables tables = TablesOf(dataset, manifest);
  if (log != nullptr)
    RETURN_IF_ERROR(ClaimLog(*log, options.is_same_data, fingerprint, [&] { return tables; }));
  return log;
}

// An entity that a row brought stays when the row goes, so it gets a change of its own.
void KeepAddedEntities(const DatasetEditor& editor, Micros time, StandingChanges& standing) {
  v1::Change change;
  change.set_merge(true);
  for (const std::string_view id : editor.AddedIds(Kind::kUsers)) {
    change.mutable_user()->set_id(std::string(id));
    standing.Add(change, time);
  }
  for (const std::string_view id : editor.AddedIds(Kind::kItems)) {
    change.mutable_item()->set_id(std::string(id));
    standing.Add(change, time);
  }
}

Replayed PlayEntries(PackedEntries entries, const IngestOptions& input, Communicator& communicator,
                     Dataset& dataset) {
  PastChanges past = dataset.past;
  ChangePlayer player(input.rules, past);
  DatasetEditor editor(std::move(dataset), input.undirected);
  StandingChanges standing;
  uint64_t count = 0;
  Micros last = kNoTime;
  ForEachEntry(std::move(entries), [&](const v1::ApplyChangesRequest& entry, Micros time) {
    for (const v1::Change& change : entry.changes()) {
      if (player.Play(change, time, editor)) standing.Add(change, time);
    }
    count += entry.changes_size();
    last = time;
  });
  KeepAddedEntities(editor, last, standing);
  standing.Finish(past);
  for (const auto& [user, dated] : editor.RemovedUsers())
    player.memory().AddDateOfRemovedRow(user, dated);
  static_cast<ChangeHashes&>(past) = std::move(player.memory()).Finish();

  const auto add_in_order = [](PairHistory& history, std::span<const Interaction> added) {
    for (const Interaction& live : added) AddLogged(history, live);
  };
  EditedDataset edited = std::move(editor).Finish(communicator, add_in_order);
  dataset = std::move(edited.dataset);
  dataset.past = std::move(past);
  return {count, std::move(edited.numbers), std::move(edited.rows_changed)};
}

// A notice may quote a row, and so an entity that has since been removed.
void ClearNotices(v1::Manifest& manifest) {
  for (v1::Manifest::Input& input : *manifest.mutable_inputs()) input.clear_notices();
}

// The last change that `version` holds and cannot tell from its files. Its replay began at `start`.
Sequence MixedInThrough(const v1::Manifest& version, const LogPosition& start) {
  return KeepsLiveChangesApart(version) ? version.mixed_in_through() : start.sequence;
}

// What a build starts from, to which it adds the log's changes after `position`.
struct LiveStart {
  LogPosition position;
  bool is_version = false;  // Otherwise it starts from nothing but the removals.
};

absl::StatusOr<LiveStart> ChooseStart(ChangeLog* log, const IndexVersion* published,
                                      std::optional<LogTime> exported_at) {
  LiveStart from_log;
  if (log != nullptr) {
    ASSIGN_OR_RETURN(const LogState state, log->Inspect());
    from_log.position = state.trimmed;
  }
  LiveStart start = from_log;
  Sequence unknown_through = from_log.position.sequence;
  if (published != nullptr) {
    const v1::Manifest& version = published->manifest;
    const absl::StatusOr<LogPosition> held =
        log != nullptr ? StartOfReplay(*log, version)
                       : PositionOf(version).value_or(LogPosition{version.sequence()});
    if (log == nullptr) from_log.position = *held;
    if (absl::IsUnavailable(held.status()) || absl::IsDataLoss(held.status())) return held.status();
    if (!held.ok()) {
      unknown_through = std::max(unknown_through, version.sequence());
    } else if (MixedInThrough(version, *held) <= from_log.position.sequence) {
      start = {*held, !published->is_format_1()};
      if (start.is_version) unknown_through = MixedInThrough(version, *held);
    }
  }
  if (unknown_through == 0 || exported_at >= from_log.position.time) return start;
  if (exported_at) {
    return FailedPrecondition(
        "the change log no longer holds all changes from --changes-since on, as it is trimmed "
        "up to {}; export the files again, or run `coterie-index update`",
        FormatTime(ToMicros(from_log.position.time)));
  }
  return FailedPrecondition(
      "the change log no longer holds the changes up to {}, and no published version keeps them "
      "apart from its files, so this build could undo them; build from files that have them, as "
      "`coterie-index export` writes, and give the time of their export as --changes-since",
      unknown_through);
}

// Whether these are the files that a version was built from before the log had any change.
absl::StatusOr<bool> AreOlderThanLog(const v1::Manifest& files, const v1::Manifest& version,
                                     ChangeLog& log) {
  ASSIGN_OR_RETURN(const LogPosition first, log.PositionAt(1));
  return FileChecksums(files) == FileChecksums(version) && version.files_read_at_micros() != 0 &&
         version.files_read_at_micros() < ToMicros(first.time);
}

absl::StatusOr<Dataset> ReadStart(const LiveStart& start, const IndexVersion* published,
                                  ChangeLog* log, const FeedbackRules& rules) {
  Dataset dataset;
  if (start.is_version) {
    ASSIGN_OR_RETURN(dataset, ReadDatasetWithoutLinks(*published));
    ASSIGN_OR_RETURN(const FeedbackRules before, FeedbackRulesOf(published->manifest));
    Reinterpret(before, rules, dataset);
  } else if (log != nullptr) {
    ASSIGN_OR_RETURN(const stored::Removals removals, log->ReadRemovals());
    dataset.past = {HashesOf(removals)};
    // A log from before format 3 has none of its own.
    if (removals.hashes().empty() && published != nullptr)
      dataset.past = {HashesOf(RemovalsOf(ReadPastChanges(*published).value_or(PastChanges()), 0))};
  }
  return dataset;
}

// For the root rank. Nothing if there has never been a change.
absl::StatusOr<std::optional<LiveRecord>> ReadLiveRecord(const BuildOptions& options,
                                                         ChangeLog* log,
                                                         const IndexVersion* published,
                                                         v1::Manifest& manifest,
                                                         uint64_t& changes) {
  ASSIGN_OR_RETURN(LiveStart start, ChooseStart(log, published, options.changes_since));
  PackedEntries entries;
  if (log != nullptr) {
    ASSIGN_OR_RETURN(entries, ReadEntries(*log, start.position));
    RETURN_IF_ERROR(RecordPosition(*log, start.position, manifest));
  } else if (published != nullptr && start.position.sequence > 0) {
    manifest.set_sequence(start.position.sequence);
    if (published->manifest.has_log()) *manifest.mutable_log() = published->manifest.log();
  }
  if (manifest.sequence() == 0) return std::nullopt;

  ASSIGN_OR_RETURN(Dataset dataset, ReadStart(start, published, log, options.input.rules));
  if (!entries.empty())
    changes = PlayEntries(std::move(entries), options.input, SingleProcess(), dataset).changes;
  LiveRecord live{.interactions = dataset.interactions,
                  .past = dataset.past,
                  .knows_earlier_files = start.is_version,
                  .exported_at = options.changes_since
                                     ? std::max(ToMicros(*options.changes_since), kNoTime + 1)
                                     : kNoTime};
  for (const Kind kind : kGraphKinds) live.ids[kind] = Freeze(dataset.entities[kind].ids.strings());
  if (!start.is_version && published != nullptr && log != nullptr && !options.changes_since &&
      AreOlderThanLog(manifest, published->manifest, *log).value_or(false))
    live.exported_at = published->manifest.files_read_at_micros();
  return live;
}

}  // namespace

absl::StatusOr<Replayed> ReplayOverVersion(const BuildOptions& options, Communicator& communicator,
                                           const IndexVersion& published, Dataset& dataset,
                                           v1::Manifest& manifest) {
  const v1::Manifest& version = published.manifest;
  ASSIGN_OR_RETURN(
      const std::unique_ptr<ChangeLog> log,
      OpenLogOf(dataset, version, StampOf(version).fingerprint, options, communicator));
  PackedEntries entries;
  LogPosition position{version.sequence()};
  if (log != nullptr) {
    ASSIGN_OR_RETURN(position, StartOfReplay(*log, version));
  }
  manifest.set_mixed_in_through(MixedInThrough(version, position));
  if (log != nullptr) {
    ASSIGN_OR_RETURN(entries, ReadEntries(*log, position));
    RETURN_IF_ERROR(RecordPosition(*log, position, manifest));
  } else if (communicator.is_root() && options.full_after > 0) {
    return FailedPrecondition(
        "{} has no change log; start coterie-server with --changes embedded, or give --changes the "
        "URL of PostgreSQL",
        options.out);
  }
  entries = std::move(GatherStrings(communicator, std::move(entries), Communicator::kAll)[0]);
  if (entries.empty() && options.full_after > 0) return Replayed();
  if (!entries.empty()) ClearNotices(manifest);
  return PlayEntries(std::move(entries), options.input, communicator, dataset);
}

absl::StatusOr<Replayed> ReplayOverFiles(const BuildOptions& options, Communicator& communicator,
                                         const IndexVersion* published, Dataset& dataset,
                                         v1::Manifest& manifest) {
  ASSIGN_OR_RETURN(const std::unique_ptr<ChangeLog> log,
                   OpenLogOf(dataset, manifest, std::nullopt, options, communicator));
  Replayed replayed;
  std::optional<LiveRecord> live;
  if (communicator.is_root()) {
    ASSIGN_OR_RETURN(live,
                     ReadLiveRecord(options, log.get(), published, manifest, replayed.changes));
  }
  if (SumOverRanks(communicator, live ? 1 : 0) == 0) return replayed;
  ClearNotices(manifest);
  ASSIGN_OR_RETURN(dataset, Rebase(std::move(dataset), std::move(live).value_or(LiveRecord()),
                                   options.input, communicator));
  return replayed;
}

}  // namespace coterie
