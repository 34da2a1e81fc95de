#include "offline/changes/replay.h"

#include <array>
#include <bit>
#include <cstring>
#include <string>
#include <utility>
#include <vector>

#include "common/base/status.h"
#include "offline/changes/dataset_editor.h"
#include "storage/changes/log_match.h"
#include "storage/changes/open_log.h"
#include "storage/versions/manifest.h"

namespace coterie {
namespace {

// They are valid while `dataset` is as it is.
DataTables TablesOf(const Dataset& dataset, const v1::Manifest& manifest) {
  DataTables tables{.file_checksums = FileChecksums(manifest)};
  for (const Kind kind : kGraphKinds) {
    tables.ids[kind] = Borrow(dataset.entities[kind].ids.strings());
    tables.names[kind] = Borrow(dataset.entities[kind].names);
    if (const std::optional<Graph>& links = dataset.links[kind])
      tables.links[kind] = SparseMatrix<EntityId, EntityId>::Over(*links);
  }
  if (dataset.interests) tables.interests = SparseMatrix<UserId, ItemId>::Over(*dataset.interests);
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

// Each entry's time as a Micros, and then its changes. `manifest` then says that it holds them.
// `trimmed` is the time up to which the log has been trimmed.
absl::StatusOr<std::vector<std::string>> ReadLog(const BuildOptions& options,
                                                 const Dataset& dataset, v1::Manifest& manifest,
                                                 Micros& trimmed) {
  ASSIGN_OR_RETURN(const std::unique_ptr<ChangeLog> log, OpenLog(options));
  std::vector<std::string> entries;
  if (log == nullptr) return entries;
  ASSIGN_OR_RETURN(LogPosition position, StartOfReplay(*log, manifest));
  if (!manifest.has_log()) {
    RETURN_IF_ERROR(ClaimLog(*log, options.is_same_data, std::nullopt,
                             [&] { return TablesOf(dataset, manifest); }));
  }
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

absl::StatusOr<uint64_t> ReplayChanges(const BuildOptions& options, Communicator& communicator,
                                       Dataset& dataset, v1::Manifest& manifest) {
  std::vector<std::string> entries;
  Micros trimmed = kNoTime;
  if (communicator.is_root()) {
    ASSIGN_OR_RETURN(entries, ReadLog(options, dataset, manifest, trimmed));
  }
  entries = std::move(GatherStrings(communicator, std::move(entries), Communicator::kAll)[0]);
  if (entries.empty()) return 0;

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
  dataset = std::move(editor).Finish();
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
  return count;
}

}  // namespace coterie
