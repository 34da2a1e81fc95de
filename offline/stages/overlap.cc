// The stage behind overlapping communities.

#include <algorithm>

#include "common/base/sequences.h"
#include "common/layout/community_layout.h"
#include "common/layout/names.h"
#include "common/mpi/collectives.h"
#include "offline/overlap/line_graph.h"
#include "offline/overlap/link_communities.h"
#include "offline/stages/families.h"
#include "offline/stages/stages.h"
#include "offline/tree/map_equation.h"
#include "storage/tables/community_tables.h"

namespace coterie {
namespace {

std::string_view MissingTaggings(const Dataset& dataset, Kind /*kind*/) {
  return dataset.taggings.empty() ? "--taggings" : "";
}

// Only the root rank is sure to get them.
Clustering FindClusters(BuildState& state, const StageRun& run) {
  const std::vector<Tagging>& taggings = state.dataset.taggings;
  const BuildOptions& options = state.options;
  // Only the root rank is sure to have read the published version.
  std::vector<uint32_t> earlier;
  if (state.communicator.is_root()) earlier = state.lineage.EarlierClusters(taggings);
  earlier = JoinValues(state.communicator, std::move(earlier));
  if (state.is_incremental && !earlier.empty()) {
    run.Report("added", std::ranges::count(earlier, kNone));
    return state.communicator.is_root()
               ? AdjustTriples(taggings, std::move(earlier), options.line_graph, options.seed)
               : Clustering();
  }
  const FlowGraph line_graph =
      UndirectedFlow(MakeLineGraph(taggings, options.line_graph, options.seed, state.communicator,
                                   PartOf(run.progress, 0, 0.2)));
  run.Report("sampled", CountAdjacentPairs(taggings) > options.line_graph.max_pairs);
  run.Report("edges", line_graph.links.arc_count() / 2);
  Clustering clusters =
      ClusterTriples(taggings, line_graph, earlier, options.seed, PartOf(run.progress, 0.2, 0.95));
  run.Report("codelength", Codelength(line_graph, clusters));
  return clusters;
}

absl::Status RunOverlap(BuildState& state, const StageRun& run) {
  const std::vector<Tagging>& taggings = state.dataset.taggings;
  run.Report("taggings", taggings.size());
  const Clustering clusters = FindClusters(state, run);
  if (!state.communicator.is_root()) return absl::OkStatus();
  const CommunitySet set = GatherMembers(taggings, clusters);
  run.Report("communities", set.size());
  run.Report("largest", set.support.front());

  CommunityTables tables = LayOutCommunities(OverlapFamily(), set, EntityCounts(state.manifest));
  RETURN_IF_ERROR(StoreFamily(state, tables));
  const StringList& tag_names = state.dataset.entities[Kind::kTags].names;
  RETURN_IF_ERROR(
      WriteTagNames(*state.database, LayOutNameFinder(Borrow(tag_names), Iota(tag_names.size()))));
  std::vector<PlacedTagging> placed;
  placed.reserve(taggings.size());
  for (const Tagging& tagging : taggings) {
    placed.push_back({Number(tagging.user), Number(tagging.item), Number(tagging.tag),
                      clusters.cluster_of[placed.size()]});
  }
  return WritePlacedTaggings(*state.database, std::move(placed));
}

}  // namespace

const Stage kOverlapStage = {.name = "overlap",
                             .option = "overlap",
                             .is_shared = true,
                             .missing = MissingTaggings,
                             .run = RunOverlap};

}  // namespace coterie
