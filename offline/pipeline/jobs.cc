#include "offline/pipeline/jobs.h"

#include <algorithm>
#include <span>

#include "common/base/status.h"
#include "common/process/scratch.h"
#include "offline/pipeline/memory_limit.h"
#include "offline/stages/stages.h"

namespace coterie {
namespace {

bool IsChosen(const Stage& stage, const BuildOptions& options) {
  return stage.option.empty() || options.stages.empty() ||
         std::ranges::count(options.stages, stage.option) > 0;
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

}  // namespace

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

absl::Status RunJobs(BuildState& state, Dataset& dataset, Progress& progress) {
  std::vector<Job> jobs = Plan(state.options, dataset, state.manifest);
  if (!state.communicator.is_root())
    std::erase_if(jobs, [](const Job& job) { return !job.stage->is_shared; });
  for (auto job = jobs.begin(); job != jobs.end(); ++job) {
    FreeUnread({job, jobs.end()}, dataset);
    RETURN_IF_ERROR(At(job->title(), RunJob(*job, state, progress)));
  }
  return absl::OkStatus();
}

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

}  // namespace coterie
