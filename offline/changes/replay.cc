#include "offline/changes/replay.h"

#include <array>
#include <bit>
#include <cstring>
#include <string>
#include <utility>
#include <vector>

#include "common/base/status.h"
#include "common/divided/fetched_rows.h"
#include "offline/changes/dataset_editor.h"
#include "storage/changes/log_match.h"
#include "storage/changes/open_log.h"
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

// Null for a build that goes by its files alone.
absl::StatusOr<std::unique_ptr<ChangeLog>> OpenLog(const BuildOptions& options) {
  if (!options.is_update && options.log.changes.empty() &&
      FindLogInUse(options.out) != LogInUse::kInFolder)
    return nullptr;
  ASSIGN_OR_RETURN(std::unique_ptr<ChangeLog> log,
                   OpenChangeLog(options.log, options.out, LogUser::kIndexer));
  if (log != nullptr || !options.is_update) return log;
  return FailedPrecondition(
      "{} has no change log; start coterie-server with --changes embedded, or give --changes the "
      "URL of PostgreSQL",
      options.out);
}

// For the root rank, each entry's time as a Micros, and then its changes. `manifest` then says that
// it holds them. `trimmed` is the time up to which the log has been trimmed.
absl::StatusOr<std::vector<std::string>> ReadLog(const BuildOptions& options,
                                                 Communicator& communicator, const Dataset& dataset,
                                                 v1::Manifest& manifest,
                                                 std::optional<uint32_t> fingerprint,
                                                 Micros& trimmed) {
  std::unique_ptr<ChangeLog> log;
  if (communicator.is_root()) {
    ASSIGN_OR_RETURN(log, OpenLog(options));
  }
  std::optional<DataTables> tables;
  if (SumOverRanks(communicator, log != nullptr && !manifest.has_log() ? 1 : 0) > 0)
    tables = TablesOf(dataset, manifest);
  std::vector<std::string> entries;
  if (log == nullptr) return entries;
  ASSIGN_OR_RETURN(LogPosition position, StartOfReplay(*log, manifest));
  if (tables)
    RETURN_IF_ERROR(ClaimLog(*log, options.is_same_data, fingerprint, [&] { return *tables; }));
  if (position.sequence > 0 && options.changes_since.value_or(position.time) < position.time) {
    return FailedPrecondition(
        "the change log no longer holds all changes from --changes-since on, so the files may name "
        "those who were removed; export them again, or run `coterie-index update`");
  }
  v1::ApplyChangesRequest changes;
  const auto keep = [&](const LogEntry& entry) {
    RETURN_IF_ERROR(entry.Parse(changes));
    position = entry.end();
    const auto time = std::bit_cast<std::array<char, sizeof(Micros)>>(ToMicros(entry.time));
    if (!entries.empty() || entry.time >= options.changes_since)
      entries.emplace_back(time.begin(), time.end()).append(entry.changes);
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(log->Read(position, keep));
  RETURN_IF_ERROR(RecordPosition(*log, position, manifest));
  ASSIGN_OR_RETURN(const LogState state, log->Inspect());
  if (state.trimmed.sequence > 0) trimmed = ToMicros(state.trimmed.time);
  return entries;
}

}  // namespace

absl::StatusOr<Replayed> ReplayChanges(const BuildOptions& options, Communicator& communicator,
                                       Dataset& dataset, v1::Manifest& manifest,
                                       std::optional<uint32_t> fingerprint) {
  Micros trimmed = kNoTime;
  ASSIGN_OR_RETURN(std::vector<std::string> entries,
                   ReadLog(options, communicator, dataset, manifest, fingerprint, trimmed));
  entries = std::move(GatherStrings(communicator, std::move(entries), Communicator::kAll)[0]);
  if (entries.empty()) return Replayed();

  ChangePlayer player(options.input.rules, dataset.reactions.has_times != 0, dataset.past);
  DatasetEditor editor(std::move(dataset), options.input.undirected);
  uint64_t count = 0;
  v1::ApplyChangesRequest changes;
  for (std::string& entry : entries) {
    Micros time = kNoTime;
    std::memcpy(&time, entry.data(), sizeof(time));
    changes.ParseFromString(std::exchange(entry, {}).substr(sizeof(time)));
    for (const v1::Change& change : changes.changes()) player.Play(change, time, editor);
    count += changes.changes_size();
  }
  EditedDataset edited = std::move(editor).Finish(communicator);
  dataset = std::move(edited.dataset);
  dataset.past = std::move(player.memory()).Finish(trimmed);

  // The next update, and servers, tell by this that the interests are not derived from the
  // taggings.
  if (dataset.interests && !dataset.derives_interests && !HasOwnInterests(manifest)) {
    v1::Manifest::Input& input = *manifest.add_inputs();
    input.set_table("interests");
    input.set_layout("from live changes");
  }
  // A notice may quote a row, and so an entity that has since been removed.
  for (v1::Manifest::Input& input : *manifest.mutable_inputs()) input.clear_notices();
  return Replayed{count, std::move(edited.numbers), std::move(edited.rows_changed)};
}

}  // namespace coterie
