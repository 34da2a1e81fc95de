// The stage behind co-cited communities.

#include <algorithm>
#include <chrono>
#include <tuple>
#include <utility>

#include "common/base/sequences.h"
#include "common/layout/community_layout.h"
#include "offline/cocited/describe.h"
#include "offline/cocited/local_cores.h"
#include "offline/cocited/merge.h"
#include "offline/cocited/ranking.h"
#include "offline/pipeline/memory_limit.h"
#include "offline/stages/families.h"
#include "offline/stages/stages.h"
#include "offline/text/descriptions.h"
#include "storage/files/digest.h"
#include "storage/tables/community_tables.h"

namespace coterie {
namespace {

std::string_view MissingLinks(const Dataset& dataset, Kind kind) {
  if (dataset.links[kind]) return "";
  return kind == Kind::kItems ? "--item-links" : "--links";
}

// What can be mined, described and stored in so much memory.
OutputSize OutputWithin(uint64_t bytes) { return {.sets = bytes / 1000, .members = bytes / 50}; }

absl::StatusOr<uint32_t> ChooseSupport(const ClosedSetMiner& miner, const BuildOptions& options,
                                       uint64_t memory) {
  const OutputSize room = OutputWithin(memory);
  if (options.min_support == 0) return miner.LowestSupport({.sets = options.cocited_budget});
  if (miner.Count(options.min_support, room)) return options.min_support;
  // Counting takes time in proportion to the room, so the advice is for a modest one.
  const OutputSize modest = OutputWithin(std::min<uint64_t>(memory * 9 / 10, 512 << 20));
  return ResourceExhausted(
      "--min-support {} gives more communities than fit in the {} of memory that is left; "
      "--min-support {} fits, or leave the flag out to have one chosen",
      options.min_support, ByteSize(memory), miner.LowestSupport(modest));
}

// Ids outlast a change to the input, as numbers do not.
uint32_t LastingKey(std::span<const Arc> core, const Dictionary& ids) {
  uint32_t key = 0;
  for (const Arc& member : core) key += Crc32(ids[member.target]);
  return key;
}

struct KeyedSets {
  ClosedSets sets;
  std::vector<uint32_t> keys;
};

// The `count` sets with most support. Merging breaks ties by order, so equals go by their keys.
KeyedSets InLastingOrder(const ClosedSets& sets, uint32_t count, const Dictionary& ids) {
  std::vector<std::tuple<int64_t, uint32_t, uint32_t>> order;
  for (uint32_t set = 0; set < sets.size(); ++set) {
    if (sets.followers[set].size() < sets.followers[count - 1].size()) break;
    order.emplace_back(-std::ssize(sets.followers[set]), LastingKey(sets.cores[set], ids), set);
  }
  KeepFirst(order, count, std::less());
  KeyedSets ordered;
  for (const auto& [support, key, set] : order) {
    ordered.keys.push_back(key);
    ordered.sets.cores.AddVertex(sets.cores[set]);
    ordered.sets.followers.AddVertex(sets.followers[set]);
  }
  return ordered;
}

// Merges `count` sets as the published version did, where it can, and records how for the next.
absl::StatusOr<ClosedSets> MergeLastingly(const BuildState& state, const StageRun& run,
                                          const Graph& links, const ClosedSets& perfect,
                                          uint32_t count) {
  const auto [sets, keys] = InLastingOrder(perfect, count, state.dataset.entities[run.kind].ids);
  MergedSets merged = MergeCommunities(links, sets, state.options.merge,
                                       state.lineage.EarlierMerges(run.kind, keys),
                                       PartOf(run.progress, 0.2, 0.95));
  std::vector<MergedCore> cores(count);
  for (uint32_t set = 0; set < count; ++set) cores[set] = {keys[set], merged.group_of[set]};
  RETURN_IF_ERROR(WriteMerges(*state.database, run.kind, cores));
  return std::move(merged.communities);
}

absl::Status WriteFamily(BuildState& state, Kind kind, bool are_perfect, ClosedSets sets,
                         const Graph& links, const CitationRates& rates) {
  const CommunityFamily family = CoCitedFamily(kind, are_perfect);
  const CommunitySet set = DescribeCoCited(std::move(sets), are_perfect, links,
                                           TagCounts(state.dataset, kind), state.manifest.tags());
  RETURN_IF_ERROR(WriteRanking(*state.database, family, RankCoCited(set, rates)));
  CommunityTables tables = LayOutCommunities(family, set, EntityCounts(state.manifest));
  return StoreFamily(state, tables);
}

absl::Status RunCoCited(BuildState& state, const StageRun& run) {
  const std::optional<DividedGraph>& divided = state.dataset.links[run.kind];
  if (!divided) return Internal("the cocited stage needs links");
  const Graph links = divided->Unpacked();  // A core can have any followers.
  const BuildOptions& options = state.options;
  const ClosedSetMiner miner(links, links.size());
  ASSIGN_OR_RETURN(const uint32_t support,
                   ChooseSupport(miner, options, MemoryLeft(options.memory_limit)));
  const auto start = std::chrono::steady_clock::now();
  ClosedSets perfect = miner.Mine(support, state.communicator);
  if (!state.communicator.is_root()) return absl::OkStatus();
  run.Report("mining_seconds",
             std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());

  const uint32_t merged = std::min(perfect.size(), options.cocited_budget);
  ASSIGN_OR_RETURN(ClosedSets approximate, MergeLastingly(state, run, links, perfect, merged));
  const CitationRates rates(links);
  if (options.merge.min_density > 0) {  // 0 asks for the published method.
    ClosedSets local = FindLocalCores(links, rates, approximate,
                                      options.min_support > 0 ? options.min_support : 2);
    run.Report("local", local.size());
    approximate = InOrder({std::move(approximate), std::move(local)});
  }
  run.Report("min_support", support);
  run.Report("perfect", perfect.size());
  run.Report("approximate", approximate.size());
  if (merged < perfect.size()) run.Report("merged_from", merged);

  RETURN_IF_ERROR(
      WriteFamily(state, run.kind, /*are_perfect=*/false, std::move(approximate), links, rates));
  return WriteFamily(state, run.kind, /*are_perfect=*/true, std::move(perfect), links, rates);
}

}  // namespace

const Stage kCoCitedStage = {.name = "cocited",
                             .option = "cocited",
                             .per_graph = true,
                             .is_shared = true,
                             .reads_links = true,
                             .missing = MissingLinks,
                             .run = RunCoCited};

}  // namespace coterie
