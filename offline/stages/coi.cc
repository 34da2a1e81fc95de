// The stage behind communities of interest.

#include "offline/coi/coi_builder.h"
#include "offline/coi/fast_greedy.h"
#include "offline/stages/stages.h"
#include "storage/coi_table.h"

namespace coterie {
namespace {

std::string_view MissingInterests(const Dataset& dataset, Kind /*kind*/) {
  return dataset.interests ? "" : "--interests or --taggings";
}

uint64_t CoiMemory(const BuildState& state, Kind /*kind*/) {
  const std::optional<Graph>& interests = state.dataset.interests;
  return interests ? (100 * interests->arcs.size()) + (uint64_t{1500} * interests->size()) : 0;
}

absl::Status RunCoi(BuildState& state, const StageRun& run) {
  const std::optional<Graph>& interests = state.dataset.interests;
  if (!interests) return Internal("the coi stage needs interests");
  const CoiData data = BuildCois(state.dataset, *interests, state.options.coi_caps,
                                 state.options.seed, run.progress);
  run.Report("edges", data.similarity.arcs.size() / 2);
  for (size_t level = 0; level < data.levels.size(); ++level) {
    run.Report(fmt::format("cois_{}", level + 1), data.levels[level].count);
    run.Report(fmt::format("modularity_{}", level + 1),
               ModularityOf(data.similarity, data.levels[level]));
  }
  return CoiTable::Write(state.database, data);
}

}  // namespace

const Stage kCoiStage = {.name = "coi",
                         .option = "coi",
                         .missing = MissingInterests,
                         .memory = CoiMemory,
                         .run = RunCoi};

}  // namespace coterie
