// The stage behind communities of interest.

#include "offline/coi/coi_builder.h"
#include "offline/coi/fast_greedy.h"
#include "offline/stages/stages.h"
#include "storage/tables/community_tables.h"

namespace coterie {
namespace {

absl::Status RunCoi(BuildState& state, const StageRun& run) {
  const std::optional<Graph>& interests = state.dataset.interests;
  if (!interests) return Internal("the coi stage needs interests");
  CoiData data =
      LinkBySimilarity(state.dataset, *interests, state.communicator, PartOf(run.progress, 0, 0.4));
  if (!state.communicator.is_root()) return absl::OkStatus();
  const std::vector<uint32_t>& caps = state.options.coi_caps;
  const auto earlier = state.lineage.EarlierCois(state.manifest.parameters().at("coi-caps"));
  data.levels = state.is_incremental && earlier.size() == caps.size()
                    ? AdjustCois(data.similarity, caps, earlier)
                    : PreferEarlierCois(
                          data.similarity, caps, earlier,
                          DivideIntoCois(data.similarity, caps, state.options.seed,
                                         state.options.coi_trials, PartOf(run.progress, 0.4, 1)));
  run.Report("edges", data.similarity.arcs.size() / 2);
  for (uint32_t level = 0; level < data.levels.size(); ++level) {
    data.serials.push_back(state.lineage.NumberCois(level, data.levels[level]));
    run.Report(fmt::format("cois_{}", level + 1), data.levels[level].count);
    run.Report(fmt::format("modularity_{}", level + 1),
               ModularityOf(data.similarity, data.levels[level]));
  }
  return WriteCois(*state.database, LayOutCois(data));
}

}  // namespace

std::string_view MissingInterests(const Dataset& dataset, Kind /*kind*/) {
  return dataset.interests ? "" : "--interests or --taggings";
}

const Stage kCoiStage = {
    .name = "coi", .option = "coi", .is_shared = true, .missing = MissingInterests, .run = RunCoi};

}  // namespace coterie
