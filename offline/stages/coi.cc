// The stage behind communities of interest.

#include "common/layout/community_layout.h"
#include "offline/coi/coi_builder.h"
#include "offline/coi/fast_greedy.h"
#include "offline/coi/repair.h"
#include "offline/stages/families.h"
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
  data.levels =
      earlier.size() == caps.size()
          ? RepairCois(data.similarity, caps, earlier,
                       state.lineage.UsersWithOtherNeighbors(data.similarity), state.options.seed)
          : DivideIntoCois(data.similarity, caps, state.options.seed, state.options.coi_trials,
                           PartOf(run.progress, 0.4, 1));
  run.Report("edges", data.similarity.arcs.size() / 2);
  CoiIndex index = LayOutCois(data);
  std::optional<CommunityTables> above;
  for (uint32_t level = 0; level < data.levels.size(); ++level) {
    run.Report(fmt::format("cois_{}", level + 1), data.levels[level].count);
    run.Report(fmt::format("modularity_{}", level + 1),
               ModularityOf(data.similarity, data.levels[level]));
    CommunityTables tables = LayOutCoiLevel(index, level);
    RETURN_IF_ERROR(StoreFamily(state, tables, above ? &*above : nullptr));
    index.levels[level].names = tables.names;
    above = std::move(tables);
  }
  return WriteCois(*state.database, index);
}

}  // namespace

std::string_view MissingInterests(const Dataset& dataset, Kind /*kind*/) {
  return dataset.interests ? "" : "--interests or --taggings";
}

const Stage kCoiStage = {
    .name = "coi", .option = "coi", .is_shared = true, .missing = MissingInterests, .run = RunCoi};

}  // namespace coterie
