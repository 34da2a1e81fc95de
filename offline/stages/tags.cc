// The stage behind interest groups.

#include "common/layout/tag_layout.h"
#include "offline/stages/stages.h"
#include "offline/tags/all_lists.h"
#include "offline/tags/tag_list_maker.h"
#include "offline/text/descriptions.h"
#include "storage/tables/tag_tables.h"

namespace coterie {
namespace {

std::string_view MissingTags(const Dataset& dataset, Kind /*kind*/) {
  if (!dataset.links[Kind::kUsers])
    return dataset.taggings.empty() ? "--links and --taggings" : "--links";
  return dataset.taggings.empty() ? "--taggings" : "";
}

absl::Status RunTags(BuildState& state, const StageRun& run) {
  const std::optional<DividedGraph>& links = state.dataset.links[Kind::kUsers];
  if (!links) return Internal("the tags stage needs links");
  const Graph follows = links->Unpacked();  // A list can reach anyone.
  const Graph followers = Transpose(follows, follows.size());
  const std::vector<TagList> holders = HoldersOfTags(state.dataset.taggings, state.manifest.tags());
  const uint32_t max_hops = state.options.max_hops;
  const auto make = [&](const TagListsTable::Sink& sink) {
    MakeAllLists(holders, followers, max_hops, state.communicator, sink, run.progress);
  };
  if (!state.communicator.is_root()) {
    make({});
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(const TagDirectory directory,
                   TagListsTable::Write(*state.database, max_hops, make));
  uint64_t total = 0;
  for (uint32_t hops = 0; hops <= max_hops; ++hops) {
    uint64_t entries = 0;
    for (uint32_t tag = 0; tag < holders.size(); ++tag) entries += directory.size(TagId{tag}, hops);
    run.Report(fmt::format("entries_{}", hops), entries);
    total += entries;
  }
  run.Report("entries", total);
  const bool is_undirected = state.dataset.undirected[Kind::kUsers];
  return WriteTagNetwork(
      *state.database,
      LayOutTagNetwork(Borrow(state.dataset.entities[Kind::kTags].names), holders,
                       UserLinks::Over(follows),
                       is_undirected ? follows : Symmetrize(follows, Mutual::kAddUp)));
}

}  // namespace

const Stage kTagsStage = {.name = "tags",
                          .option = "tags",
                          .is_shared = true,
                          .reads_links = true,
                          .missing = MissingTags,
                          .run = RunTags};

}  // namespace coterie
