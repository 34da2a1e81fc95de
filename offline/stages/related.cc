// The stage behind recommendations, and behind facets where items have no links.

#include <algorithm>

#include "common/layout/related_rows.h"
#include "offline/graph/related_items.h"
#include "offline/stages/stages.h"
#include "storage/tables/tables.h"

namespace coterie {
namespace {

// The interests, and beside them what each user has only tagged, as the least of their interests.
Graph KnownItems(const Graph& interests, std::span<const Tagging> taggings) {
  Graph known;
  std::vector<Arc> own;
  for (uint32_t user = 0; user < interests.size(); ++user) {
    own.assign(interests[user].begin(), interests[user].end());
    for (; !taggings.empty() && Number(taggings.front().user) == user;
         taggings = taggings.subspan(1))
      own.push_back({Number(taggings.front().item), kOnlyTagged});
    std::ranges::stable_sort(own, {}, &Arc::target);
    own.erase(std::ranges::unique(own, {}, &Arc::target).begin(), own.end());
    WeighOnlyTagged(own);
    known.AddVertex(own);
  }
  return known;
}

uint64_t RelatedMemory(const BuildState& state, Kind /*kind*/) {
  const std::optional<Graph>& interests = state.dataset.interests;
  if (!interests) return 0;
  const uint64_t neighbors = uint64_t{RelatedItems::kNeighbors} * state.manifest.items();
  return sizeof(Arc) * ((3 * interests->arcs.size()) + neighbors);
}

absl::Status RunRelated(BuildState& state, const StageRun& run) {
  const Dataset& dataset = state.dataset;
  if (!dataset.interests) return Internal("the related stage needs interests");
  const Graph with_tagged =
      dataset.taggings.empty() ? Graph() : KnownItems(*dataset.interests, dataset.taggings);
  const Graph& known = dataset.taggings.empty() ? *dataset.interests : with_tagged;
  RelatedItems related =
      RelateItems(known, state.manifest.items(), state.communicator, run.progress);
  if (!state.communicator.is_root()) return absl::OkStatus();
  related.replaces_links = IsDerived(dataset, Kind::kItems) ? 1 : 0;
  run.Report("pairs", related.neighbors.entries.size());
  if (!dataset.taggings.empty())
    RETURN_IF_ERROR(WriteKnownItems(*state.database, Interests::Over(known)));
  return WriteRelatedItems(*state.database, related);
}

}  // namespace

const Stage kRelatedStage = {.name = "related",
                             .is_shared = true,
                             .missing = MissingInterests,
                             .memory = RelatedMemory,
                             .run = RunRelated};

}  // namespace coterie
