#include "offline/pipeline/pipeline.h"

#include <algorithm>
#include <span>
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
#include "offline/changes/replay.h"
#include "offline/changes/stored_dataset.h"
#include "offline/pipeline/memory_limit.h"
#include "offline/pipeline/parameters.h"
#include "offline/stages/stages.h"
#include "storage/changes/open_log.h"
#include "storage/versions/index_folder.h"
#include "storage/versions/publisher.h"

namespace coterie {
namespace {

// A stage, on one graph or on none.
struct Job {
  const Stage* stage = nullptr;
  Kind kind{};

  std::string graph() const { return std::string(stage->per_graph ? KindName(kind) : ""); }
  std::string title() const {
    return stage->per_graph ? fmt::format("{} ({})", stage->name, graph())
                            : std::string(stage->name);
  }
};

bool IsChosen(const Stage& stage, const BuildOptions& options) {
  return stage.option.empty() || options.stages.empty() ||
         std::ranges::count(options.stages, stage.option) > 0;
}

// The jobs to run. The others are listed in `manifest`, with the flag that would enable them.
std::vector<Job> Plan(const BuildOptions& options, const Dataset& dataset, v1::Manifest& manifest) {
  std::vector<Job> jobs;
  for (const Stage* const entry : kStages) {
    const Stage& stage = *entry;
    for (const Kind kind : std::span(kGraphKinds).first(stage.per_graph ? kGraphKinds.size() : 1)) {
      const Job job{&stage, kind};
      // For a graph that is absent, one line says it all.
      if (stage.per_graph && &stage != &kGraphStage && !HasGraph(dataset, kind)) continue;
      const std::string_view missing = stage.missing != nullptr ? stage.missing(dataset, kind) : "";
      if (missing.empty() && IsChosen(stage, options)) {
        jobs.push_back(job);
        continue;
      }
      v1::Manifest::SkippedStage& skipped = *manifest.add_skipped_stages();
      skipped.set_name(std::string(stage.name));
      skipped.set_graph(job.graph());
      skipped.set_reason(missing.empty() ? fmt::format("add {} to --stages", stage.option)
                                         : fmt::format("needs {}", missing));
    }
  }
  return jobs;
}

// What the ranks have exchanged since `sent_before`, and the most scratch space that one has taken.
void RecordResources(Communicator& communicator, uint64_t sent_before,
                     v1::Manifest::Stage& record) {
  const StageRun run{.record = record};
  if (communicator.size() > 1) {
    run.Report("ranks", communicator.size());
    run.Report("bytes_exchanged",
               SumOverRanks(communicator, communicator.bytes_sent() - sent_before));
  }
  if (const uint64_t bytes = MaxOverRanks(communicator, TakePeakOfScratch()); bytes > 0)
    run.Report("scratch_bytes", bytes);
}

absl::StatusOr<Dataset> RunIngest(const IngestOptions& options, Communicator& communicator,
                                  Progress& progress, v1::Manifest& manifest) {
  const uint64_t sent_before = communicator.bytes_sent();
  ASSIGN_OR_RETURN(Ingested ingested, Ingest(options, communicator, progress.Begin("ingest")));
  v1::Manifest::Stage& record = *manifest.add_stages();
  record.set_name("ingest");
  RecordResources(communicator, sent_before, record);
  record.set_seconds(progress.End());
  for (const TableRecord& table : ingested.tables) {
    const v1::Manifest::Input& input = table.input;
    progress.Print(DescribeInput(input));
    *manifest.add_inputs() = input;
    (*record.mutable_stats())["rows"] += static_cast<double>(input.rows());
    (*record.mutable_stats())["bytes"] += static_cast<double>(input.bytes());
  }
  return std::move(ingested.dataset);
}

// Takes the tables, the settings and the sequence of the published version.
absl::StatusOr<Dataset> Reopen(BuildOptions& options, Communicator& communicator,
                               v1::Manifest& published, v1::Manifest& manifest) {
  ASSIGN_OR_RETURN(const IndexVersion version, OpenCurrentVersion(options.out));
  published = version.manifest;
  ASSIGN_OR_RETURN(Dataset dataset, ReadDataset(version, communicator));
  RETURN_IF_ERROR(RestoreParameters(published, options));
  *manifest.mutable_inputs() = published.inputs();
  if (published.has_tuning()) *manifest.mutable_tuning() = published.tuning();
  // What tells whether the version belongs with the log.
  manifest.set_index_version(published.index_version());
  manifest.set_created_at(published.created_at());
  manifest.set_files_read_at_micros(published.files_read_at_micros());
  manifest.set_sequence(published.sequence());
  manifest.set_dataset(published.dataset());
  if (published.has_log()) *manifest.mutable_log() = published.log();
  return dataset;
}

absl::StatusOr<uint64_t> RunReplay(const BuildOptions& options, Communicator& communicator,
                                   Dataset& dataset, Progress& progress, v1::Manifest& manifest) {
  const absl::Time start = absl::Now();
  ASSIGN_OR_RETURN(const uint64_t changes, ReplayChanges(options, communicator, dataset, manifest));
  if (changes == 0) return 0;
  progress.Print(fmt::format("{} from the log, up to sequence {}\n", Counted(changes, "change"),
                             manifest.sequence()));
  v1::Manifest::Stage& record = *manifest.add_stages();
  record.set_name("changes");
  record.set_seconds(absl::ToDoubleSeconds(absl::Now() - start));
  (*record.mutable_stats())["changes"] = static_cast<double>(changes);
  return changes;
}

absl::Status RunJob(const Job& job, BuildState& state, Progress& progress) {
  v1::Manifest::Stage& record = *state.manifest.add_stages();
  record.set_name(std::string(job.stage->name));
  record.set_graph(job.graph());
  const StageRun run{job.kind, progress.Begin(job.title()), record};
  Communicator& communicator = job.stage->is_shared ? state.communicator : SingleProcess();
  const uint64_t sent_before = communicator.bytes_sent();
  RETURN_IF_ERROR(CheckMemory(state.options.memory_limit));
  RETURN_IF_ERROR(job.stage->run(state, run));
  RecordResources(communicator, sent_before, record);
  record.set_seconds(progress.End());
  return absl::OkStatus();
}

void FreeUnread(std::span<const Job> left, Dataset& dataset) {
  const auto is_read = [&](bool Stage::* reads) {
    return std::ranges::any_of(left, [&](const Job& job) { return job.stage->*reads; });
  };
  if (!is_read(&Stage::reads_entities)) dataset.entities = {};
  for (const Kind kind : kGraphKinds) {
    // That there were links still tells a given graph from a derived one.
    if (dataset.links[kind] && !is_read(&Stage::reads_links)) dataset.links[kind] = DividedGraph();
  }
}

absl::Status RunStages(const BuildOptions& options, Dataset dataset, Communicator& communicator,
                       DatabaseWriter* database, Progress& progress, v1::Manifest& manifest) {
  RecordParameters(options, manifest);
  manifest.set_users(dataset.entities[Kind::kUsers].size());
  manifest.set_items(dataset.entities[Kind::kItems].size());
  manifest.set_tags(dataset.entities[Kind::kTags].size());
  std::string digests = fmt::format("{} {}", manifest.users(), manifest.items());
  for (const v1::Manifest::Input& input : manifest.inputs()) digests += input.sha256();
  if (!AllAgree(communicator, digests))
    return FailedPrecondition("the ranks have read different tables; give all the same files");

  BuildState state{.options = options,
                   .dataset = dataset,
                   .communicator = communicator,
                   .database = database,
                   .manifest = manifest,
                   .lineage = communicator.is_root()
                                  ? Lineage(options.out, dataset, options.start_over)
                                  : Lineage()};
  if (!state.lineage.problem().ok()) {
    progress.Print(fmt::format("note: communities get new ids, because {}\n",
                               Message(state.lineage.problem())));
  }
  std::vector<Job> jobs = Plan(options, dataset, manifest);
  if (!communicator.is_root())
    std::erase_if(jobs, [](const Job& job) { return !job.stage->is_shared; });
  for (auto job = jobs.begin(); job != jobs.end(); ++job) {
    FreeUnread({job, jobs.end()}, dataset);
    RETURN_IF_ERROR(At(job->title(), RunJob(*job, state, progress)));
  }
  state.lineage.Record(manifest);
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<Publisher>> AwaitTurn(const BuildOptions& options,
                                                     Progress& progress) {
  absl::StatusOr<std::unique_ptr<Publisher>> publisher = Publisher::Begin(options.out);
  if (!absl::IsUnavailable(publisher.status()) || options.wait.count() == 0) return publisher;
  progress.Print(fmt::format("Waiting, as another coterie-index is writing to {}\n", options.out));
  return Publisher::Begin(options.out, options.wait);
}

absl::StatusOr<BuildResult> Build(BuildOptions options, Communicator& communicator,
                                  Progress& progress) {
  std::unique_ptr<Publisher> publisher;
  if (options.is_update) RETURN_IF_ERROR(CurrentVersion(options.out).status());
  if (communicator.is_root()) {
    ASSIGN_OR_RETURN(publisher, AwaitTurn(options, progress));
  }
  RETURN_IF_ERROR(StartSpilling(options));
  // The other ranks must not read a version that the build before this one is about to replace.
  communicator.Gather("", Communicator::kAll);
  v1::Manifest manifest;
  manifest.set_dataset(options.log.dataset.empty() ? DatasetOf(options.out) : options.log.dataset);
  manifest.set_files_read_at_micros(ToMicros(LogTimeNow()));
  v1::Manifest published;
  ASSIGN_OR_RETURN(Dataset dataset,
                   options.is_update ? Reopen(options, communicator, published, manifest)
                                     : RunIngest(options.input, communicator, progress, manifest));
  ASSIGN_OR_RETURN(const uint64_t changes,
                   RunReplay(options, communicator, dataset, progress, manifest));
  if (options.is_update && changes == 0) return BuildResult{published, false};
  ASSIGN_OR_RETURN(
      const std::unique_ptr<DatabaseWriter> of_other_rank,
      DatabaseWriter::Join(publisher ? &publisher->database() : nullptr, communicator));
  RETURN_IF_ERROR(RunStages(options, std::move(dataset), communicator,
                            publisher ? &publisher->database() : of_other_rank.get(), progress,
                            manifest));
  // Nothing is published unless every rank has come this far.
  communicator.Gather("", Communicator::kRoot);
  progress.Begin("publish");
  if (publisher) RETURN_IF_ERROR(publisher->Publish(manifest));
  return BuildResult{manifest};
}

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
    tbb::task_arena(threads).execute([&] { result = Build(options, communicator, progress); });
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
