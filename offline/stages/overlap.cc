// The stage behind overlapping communities.

#include <algorithm>

#include "common/base/sequences.h"
#include "common/layout/community_layout.h"
#include "common/layout/names.h"
#include "common/mpi/collectives.h"
#include "offline/overlap/line_graph.h"
#include "offline/overlap/link_communities.h"
#include "offline/stages/stages.h"
#include "offline/tree/map_equation.h"
#include "storage/tables/community_tables.h"

namespace coterie {
namespace {

std::string_view MissingTaggings(const Dataset& dataset, Kind /*kind*/) {
  return dataset.taggings.empty() ? "--taggings" : "";
}

absl::Status RunOverlap(BuildState& state, const StageRun& run) {
  const std::vector<Tagging>& taggings = state.dataset.taggings;
  const BuildOptions& options = state.options;
  const FlowGraph line_graph =
      UndirectedFlow(MakeLineGraph(taggings, options.line_graph, options.seed, state.communicator,
                                   PartOf(run.progress, 0, 0.2)));
  run.Report("taggings", taggings.size());
  run.Report("sampled", CountAdjacentPairs(taggings) > options.line_graph.max_pairs);
  run.Report("edges", line_graph.links.arc_count() / 2);

  // Only the root rank has read the published version.
  const std::vector<uint32_t> earlier =
      JoinValues(state.communicator, state.lineage.EarlierClusters(taggings));
  const Clustering clusters =
      ClusterTriples(taggings, line_graph, earlier, options.seed, PartOf(run.progress, 0.2, 0.95));
  run.Report("codelength", Codelength(line_graph, clusters));
  if (!state.communicator.is_root()) return absl::OkStatus();
  const CommunitySet set = GatherMembers(taggings, clusters);
  run.Report("communities", set.size());
  run.Report("largest", set.support.front());

  const CommunityFamily family = OverlapFamily();
  RETURN_IF_ERROR(WriteCommunities(
      *state.database,
      LayOutCommunities(family, set,
                        state.lineage.NumberCommunities(family, set, family.parts.size()),
                        EntityCounts(state.manifest))));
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
