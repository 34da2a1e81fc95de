// The stage behind interest groups.

#include <atomic>

#include "tbb/enumerable_thread_specific.h"
#include "tbb/parallel_pipeline.h"
#include "tbb/task_arena.h"

#include "offline/stages/stages.h"
#include "offline/tags/tag_list_maker.h"
#include "offline/text/descriptions.h"
#include "storage/tag_tables.h"

namespace coterie {
namespace {

constexpr size_t kTagsInFlightPerThread = 4;

std::string_view MissingTags(const Dataset& dataset, Kind /*kind*/) {
  if (!dataset.links[Kind::kUsers])
    return dataset.taggings.empty() ? "--links and --taggings" : "--links";
  return dataset.taggings.empty() ? "--taggings" : "";
}

// Only a few tags' lists are in memory at once, so the number of tags does not matter.
uint64_t TagsMemory(const BuildState& state, Kind /*kind*/) {
  const Graph& users = state.graphs[Kind::kUsers].undirected;
  const uint64_t entries = uint64_t{users.size()} * (state.options.max_hops + 1);
  const uint64_t per_thread = entries * ((2 * sizeof(TagEntry)) + (3 * kTagsInFlightPerThread));
  return (30 * state.dataset.taggings.size()) + (sizeof(Arc) * users.arcs.size()) +
         (per_thread * tbb::this_task_arena::max_concurrency());
}

// Makes and packs the lists on all threads, and hands them to `sink` in the order of the tags.
void MakeAllLists(const Graph& holders, const Graph& followers, uint32_t max_hops,
                  const TagListsTable::Sink& sink, const ProgressCallback& progress) {
  tbb::enumerable_thread_specific<TagListMaker> makers(
      [&] { return TagListMaker(followers, max_hops); });
  uint32_t next = 0;
  uint32_t written = 0;
  std::atomic<bool> failed = false;
  const auto take = [&](tbb::flow_control& control) {
    if (next == holders.size() || failed) control.stop();
    return next++;
  };
  const auto make = [&](uint32_t tag) { return PackTagLists(makers.local().Make(holders[tag])); };
  const auto write = [&](const PackedTagLists& lists) {
    if (!sink(lists)) failed = true;
    progress(static_cast<double>(++written) / holders.size());
  };
  tbb::parallel_pipeline(
      kTagsInFlightPerThread * tbb::this_task_arena::max_concurrency(),
      tbb::make_filter<void, uint32_t>(tbb::filter_mode::serial_in_order, take) &
          tbb::make_filter<uint32_t, PackedTagLists>(tbb::filter_mode::parallel, make) &
          tbb::make_filter<PackedTagLists, void>(tbb::filter_mode::serial_in_order, write));
}

absl::Status RunTags(BuildState& state, const StageRun& run) {
  const std::optional<Graph>& follows = state.dataset.links[Kind::kUsers];
  if (!follows) return Internal("the tags stage needs links");
  const Graph followers = Transpose(*follows, follows->size());
  const Graph holders = Transpose(TagCounts(state.dataset, Kind::kUsers), state.manifest.tags());
  const uint32_t max_hops = state.options.max_hops;
  ASSIGN_OR_RETURN(const TagDirectory directory,
                   TagListsTable::Write(*state.database, max_hops, [&](const auto& sink) {
                     MakeAllLists(holders, followers, max_hops, sink, run.progress);
                   }));
  uint64_t total = 0;
  for (uint32_t hops = 0; hops <= max_hops; ++hops) {
    uint64_t entries = 0;
    for (uint32_t tag = 0; tag < holders.size(); ++tag) entries += directory.size(TagId{tag}, hops);
    run.Report(fmt::format("entries_{}", hops), entries);
    total += entries;
  }
  run.Report("entries", total);
  return FollowsTable::Write(*state.database, Kind::kUsers, *follows);
}

}  // namespace

const Stage kTagsStage = {
    .name = "tags", .option = "tags", .missing = MissingTags, .memory = TagsMemory, .run = RunTags};

}  // namespace coterie
