#include "offline/pipeline/pipeline.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/time/clock.h"
#include "fmt/format.h"
#include "tbb/global_control.h"
#include "tbb/task_arena.h"

#include "common/base/status.h"
#include "common/base/text_table.h"
#include "common/index/coi.h"
#include "common/messages/manifest_text.h"
#include "common/mpi/collectives.h"
#include "common/process/limits.h"
#include "common/process/scratch.h"
#include "offline/pipeline/jobs.h"
#include "offline/pipeline/memory_limit.h"
#include "offline/pipeline/parameters.h"
#include "offline/pipeline/shrinkage.h"
#include "offline/replay/dataset_editor.h"
#include "offline/replay/replay.h"
#include "offline/replay/stored_dataset.h"
#include "storage/log/open_log.h"
#include "storage/versions/index_folder.h"
#include "storage/versions/publisher.h"

namespace coterie {
namespace {

absl::StatusOr<std::unique_ptr<Publisher>> AwaitTurn(const BuildOptions& options,
                                                     Progress& progress) {
  absl::StatusOr<std::unique_ptr<Publisher>> publisher = Publisher::Begin(options.out);
  if (!absl::IsUnavailable(publisher.status()) || options.wait.count() == 0) return publisher;
  progress.Print(fmt::format("Waiting, as another coterie-index is writing to {}\n", options.out));
  return Publisher::Begin(options.out, options.wait);
}

// One build or update, as one rank runs it.
class IndexBuilder {
 public:
  IndexBuilder(BuildOptions options, Communicator& communicator, Progress& progress)
      : options_(std::move(options)), communicator_(communicator), progress_(progress) {}

  absl::StatusOr<BuildResult> Run() {
    if (options_.is_update) RETURN_IF_ERROR(CurrentVersion(options_.out).status());
    if (communicator_.is_root()) {
      ASSIGN_OR_RETURN(publisher_, AwaitTurn(options_, progress_));
    }
    if (options_.memory_limit == 0) options_.memory_limit = DefaultMemoryLimit(communicator_);
    RETURN_IF_ERROR(StartSpilling(options_));
    // The other ranks must not read a version that the build before this one is about to replace.
    communicator_.Gather("", Communicator::kAll);
    manifest_.set_dataset(options_.log.dataset.empty() ? DatasetOf(options_.out)
                                                       : options_.log.dataset);
    manifest_.set_files_read_at_micros(ToMicros(LogTimeNow()));
    RETURN_IF_ERROR(options_.is_update ? Reopen() : RunIngest());
    if (!options_.is_update && communicator_.is_root()) OpenPublished();
    ASSIGN_OR_RETURN(Replayed replayed, RunReplay());
    if (options_.is_update && replayed.changes == 0 && options_.full_after > 0)
      return BuildResult{published_->manifest, false};
    if (!options_.is_update) RETURN_IF_ERROR(CompareWithPublished());
    RETURN_IF_ERROR(RunStages(std::move(replayed)));
    dataset_ = {};
    // Nothing is published unless every rank has come this far.
    communicator_.Gather("", Communicator::kRoot);
    progress_.Begin("publish");
    if (publisher_) RETURN_IF_ERROR(publisher_->Publish(manifest_));
    return BuildResult{manifest_};
  }

 private:
  absl::Status RunIngest() {
    const uint64_t sent_before = communicator_.bytes_sent();
    ASSIGN_OR_RETURN(Ingested ingested,
                     Ingest(options_.input, communicator_, progress_.Begin("ingest")));
    v1::Manifest::Stage& record = *manifest_.add_stages();
    record.set_name("ingest");
    RecordResources(communicator_, sent_before, record);
    record.set_seconds(progress_.End());
    for (const TableRecord& table : ingested.tables) {
      const v1::Manifest::Input& input = table.input;
      progress_.Print(DescribeInput(input));
      *manifest_.add_inputs() = input;
      (*record.mutable_stats())["rows"] += static_cast<double>(input.rows());
      (*record.mutable_stats())["bytes"] += static_cast<double>(input.bytes());
    }
    dataset_ = std::move(ingested.dataset);
    options_.input.rules.dislike_below = ingested.dislike_below;
    for (v1::Manifest::Input& input : *manifest_.mutable_inputs()) {
      for (const Kind kind : kGraphKinds) {
        if (input.table() != KindName(kind)) continue;
        for (const auto& [name, values] : dataset_.entities[kind].attributes)
          input.add_attributes(name);
      }
    }
    return absl::OkStatus();
  }

  // A build can replace a version that is damaged.
  void OpenPublished() {
    if (!CurrentVersion(options_.out).ok()) return;
    absl::StatusOr<IndexVersion> version = OpenCurrentVersion(options_.out);
    published_problem_ = version.status();
    if (version.ok()) published_ = *std::move(version);
  }

  absl::Status CompareWithPublished() {
    if (!published_) return absl::OkStatus();
    if (!options_.allows_shrink)
      RETURN_IF_ERROR(CheckNotShrunken(*published_, manifest_, dataset_));
    return manifest_.sequence() > 0 ? KeepLiveAttributeNames(*published_, dataset_)
                                    : absl::OkStatus();
  }

  // Takes the tables, the settings and the sequence of the published version.
  absl::Status Reopen() {
    ASSIGN_OR_RETURN(published_, OpenCurrentVersion(options_.out));
    const v1::Manifest& published = published_->manifest;
    if (!AllAgree(communicator_, fmt::to_string(StampOf(published).fingerprint)))
      return FailedPrecondition("the ranks see different versions in {}; give all the same folder",
                                options_.out);
    ASSIGN_OR_RETURN(dataset_, ReadDataset(*published_, communicator_));
    RETURN_IF_ERROR(RestoreParameters(published, options_));
    *manifest_.mutable_inputs() = published.inputs();
    if (published.has_tuning()) *manifest_.mutable_tuning() = published.tuning();
    manifest_.set_files_read_at_micros(published.files_read_at_micros());
    manifest_.set_sequence(published.sequence());
    manifest_.set_dataset(published.dataset());
    if (published.has_log()) *manifest_.mutable_log() = published.log();
    return absl::OkStatus();
  }

  absl::StatusOr<Replayed> RunReplay() {
    const absl::Time start = absl::Now();
    const IndexVersion* const published = published_ ? &*published_ : nullptr;
    ASSIGN_OR_RETURN(
        Replayed replayed,
        options_.is_update
            ? ReplayOverVersion(options_, communicator_, *published, dataset_, manifest_)
            : ReplayOverFiles(options_, communicator_, published, dataset_, manifest_));
    if (replayed.changes == 0) return replayed;
    progress_.Print(fmt::format("{} from the log, up to sequence {}\n",
                                Counted(replayed.changes, "change"), manifest_.sequence()));
    v1::Manifest::Stage& record = *manifest_.add_stages();
    record.set_name("changes");
    record.set_seconds(absl::ToDoubleSeconds(absl::Now() - start));
    (*record.mutable_stats())["changes"] = static_cast<double>(replayed.changes);
    return replayed;
  }

  // If an update may redo only what has changed, the manifest goes on counting.
  bool ChooseIncremental(const Replayed& replayed) {
    if (!options_.is_update || options_.full_after == 0 ||
        published_->manifest.format_version() != kFormatVersion)
      return false;
    auto counts = published_->manifest.rows_changed();
    for (const auto& [table, rows] : RowCounts(dataset_)) {
      const uint64_t changed = counts[table] += replayed.rows_changed.at(table);
      if (static_cast<double>(changed) <= options_.full_after * static_cast<double>(rows)) continue;
      progress_.Print(fmt::format("A full update, as {} of --{} have changed since the last\n",
                                  Counted(changed, "row"), table));
      return false;
    }
    *manifest_.mutable_rows_changed() = std::move(counts);
    return true;
  }

  Lineage MakeLineage(Replayed replayed) {
    if (options_.is_update)
      return {options_.out, &*published_, dataset_, std::move(replayed.numbers)};
    if (!communicator_.is_root()) return {};
    const bool inherits = !options_.start_over;
    absl::Status problem = inherits ? published_problem_ : absl::OkStatus();
    Lineage lineage(options_.out, inherits && published_ ? &*published_ : nullptr, dataset_,
                    std::nullopt);
    if (problem.Update(lineage.problem()); !problem.ok())
      progress_.Print(fmt::format("note: communities get new ids, because {}\n", Message(problem)));
    return lineage;
  }

  absl::Status RunStages(Replayed replayed) {
    RecordParameters(options_, manifest_);
    manifest_.set_users(dataset_.entities[Kind::kUsers].size());
    manifest_.set_items(dataset_.entities[Kind::kItems].size());
    manifest_.set_tags(dataset_.entities[Kind::kTags].size());
    ASSIGN_OR_RETURN(
        const std::unique_ptr<DatabaseWriter> of_other_rank,
        DatabaseWriter::Join(publisher_ ? &publisher_->database() : nullptr, communicator_));
    DatabaseWriter& database = publisher_ ? publisher_->database() : *of_other_rank;
    const bool is_incremental = ChooseIncremental(replayed);
    if (is_incremental) database.LinkUnchanged(*published_->database, published_->manifest);
    BlockedWords blocked;
    blocked.AddHashes(options_.blocked_labels);
    BuildState state{.options = options_,
                     .dataset = dataset_,
                     .communicator = communicator_,
                     .database = &database,
                     .manifest = manifest_,
                     .lineage = MakeLineage(std::move(replayed)),
                     .members = {dataset_, options_.min_label_users, std::move(blocked)},
                     .is_incremental = is_incremental};
    RETURN_IF_ERROR(RunJobs(state, dataset_, progress_));
    state.lineage.Record(manifest_);
    return absl::OkStatus();
  }

  BuildOptions options_;
  Communicator& communicator_;
  Progress& progress_;
  std::optional<IndexVersion> published_;  // Every rank has it in an update.
  absl::Status published_problem_;
  std::unique_ptr<Publisher> publisher_;  // Only the root rank has one.
  v1::Manifest manifest_;
  Dataset dataset_;
};

absl::Status CheckOptions(const BuildOptions& options, const Communicator& communicator) {
  if (options.input.files.empty() && !options.is_update)
    return InvalidArgument("there is nothing to index; give a table, such as --links FILE");
  const auto piped = std::ranges::count_if(options.input.files, [](const auto& table) {
    return std::ranges::count(table.second.paths, "-") > 0;
  });
  if (piped > (communicator.size() == 1 ? 1 : 0))
    return InvalidArgument(
        "standard input can give one table to one process; save the tables as files");
  const std::vector<uint32_t>& caps = options.coi_caps;
  if (caps.empty() || caps.size() > kMaxCoiLevels ||
      std::ranges::adjacent_find(caps, std::less_equal()) != caps.end()) {
    return InvalidArgument(
        "--coi-caps is {}; give 1 to {} sizes, each below the last, as in 200,40",
        fmt::join(caps, ","), kMaxCoiLevels);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<BuildResult> BuildIndex(const BuildOptions& options, Communicator& communicator,
                                       Progress& progress) {
  RETURN_IF_ERROR(CheckOptions(options, communicator));
  const int threads = static_cast<int>(options.threads > 0 ? options.threads : UsableCores());
  const tbb::global_control workers(tbb::global_control::max_allowed_parallelism, threads);
  absl::StatusOr<BuildResult> result;
  try {
    tbb::task_arena(threads).execute(
        [&] { result = IndexBuilder(options, communicator, progress).Run(); });
  } catch (const ScratchError& error) {
    result = ResourceExhausted("{}", error.what());
  }
  progress.End();
  return result;
}

absl::StatusOr<std::string> DescribePlan(const BuildOptions& options) {
  RETURN_IF_ERROR(CheckOptions(options, SingleProcess()));
  ASSIGN_OR_RETURN(const Ingested ingested, Ingest(options.input));
  std::string text;
  for (const TableRecord& table : ingested.tables) {
    text += DescribeInput(table.input);
    for (const std::string_view row : Split(table.first_rows, '\n'))
      text += row.empty() ? "\n" : fmt::format("    | {}\n", row);
  }
  TextTable stages({{"STAGE"}, {"GRAPH"}, {"WOULD"}});
  v1::Manifest manifest;
  for (const Job& job : Plan(options, ingested.dataset, manifest))
    stages.AddRow({std::string(job.stage->name), job.graph(), "run"});
  for (const v1::Manifest::SkippedStage& stage : manifest.skipped_stages())
    stages.AddRow({stage.name(), stage.graph(), "be skipped: " + stage.reason()});
  const ByKind<Entities>& entities = ingested.dataset.entities;
  return fmt::format("{}{}, {}, {}\n\n{}", text, Counted(entities[Kind::kUsers].size(), "user"),
                     Counted(entities[Kind::kItems].size(), "item"),
                     Counted(entities[Kind::kTags].size(), "tag"), stages.ToString());
}

}  // namespace coterie
