#include "offline/changes/replay.h"

#include <string>
#include <utility>
#include <vector>

#include "common/base/status.h"
#include "offline/changes/dataset_editor.h"
#include "storage/changes/change_log.h"
#include "storage/versions/manifest.h"

namespace coterie {
namespace {

// Each entry's changes. It moves `sequence` to the end of the log.
absl::StatusOr<std::vector<std::string>> ReadLog(const BuildOptions& options, Sequence& sequence) {
  ASSIGN_OR_RETURN(const std::unique_ptr<ChangeLog> log,
                   OpenChangeLog(options.changes, options.out, LogUser::kIndexer));
  std::vector<std::string> entries;
  if (log == nullptr && !options.is_update) return entries;
  if (log == nullptr) {
    return FailedPrecondition(
        "{} has no change log; start coterie-server with --changes embedded, or give --changes the "
        "URL of PostgreSQL",
        options.out);
  }
  ASSIGN_OR_RETURN(sequence, StartOfReplay(*log, sequence));
  v1::ApplyChangesRequest changes;
  const auto keep = [&](const LogEntry& entry) {
    RETURN_IF_ERROR(entry.Parse(changes));
    sequence = entry.last;
    if (!entries.empty() || entry.time >= options.changes_since)
      entries.emplace_back(entry.changes);
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(log->Read(sequence, keep));
  return entries;
}

}  // namespace

absl::StatusOr<uint64_t> ReplayChanges(const BuildOptions& options, Communicator& communicator,
                                       Dataset& dataset, v1::Manifest& manifest) {
  std::vector<std::string> entries;
  if (communicator.is_root()) {
    Sequence sequence = manifest.sequence();
    ASSIGN_OR_RETURN(entries, ReadLog(options, sequence));
    manifest.set_sequence(sequence);
  }
  entries = std::move(GatherStrings(communicator, std::move(entries), Communicator::kAll)[0]);
  if (entries.empty()) return 0;

  DatasetEditor editor(std::move(dataset), options.input.undirected);
  uint64_t count = 0;
  v1::ApplyChangesRequest changes;
  for (std::string& entry : entries) {
    changes.ParseFromString(std::exchange(entry, {}));
    for (const v1::Change& change : changes.changes()) Play(change, editor);
    count += changes.changes_size();
  }
  dataset = std::move(editor).Finish();

  // The next update, and servers, tell by this that the interests are not derived from the
  // taggings.
  if (dataset.interests && !dataset.derives_interests && !HasInput(manifest, "interests")) {
    v1::Manifest::Input& input = *manifest.add_inputs();
    input.set_table("interests");
    input.set_layout("from live changes");
  }
  // A notice may quote a row, and so an entity that has since been removed.
  for (v1::Manifest::Input& input : *manifest.mutable_inputs()) input.clear_notices();
  return count;
}

}  // namespace coterie
