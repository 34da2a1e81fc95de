#include "offline/tags/all_lists.h"

#include <atomic>

#include "tbb/enumerable_thread_specific.h"
#include "tbb/parallel_pipeline.h"
#include "tbb/task_arena.h"

#include "common/base/sequences.h"
#include "common/mpi/collectives.h"
#include "offline/tags/tag_list_maker.h"

namespace coterie {
namespace {

// Enough that no thread waits for a slow tag, and few enough that their lists stay small.
constexpr size_t kTagsInFlightPerThread = 4;

constexpr size_t kTagsPerMessage = 64;

// Everyone's lists, by rank, for the root rank.
std::vector<std::vector<PackedTagLists>> GatherLists(Communicator& communicator,
                                                     std::vector<PackedTagLists> own,
                                                     uint32_t max_hops) {
  if (communicator.size() == 1) return GatherOne(std::move(own));
  std::vector<uint32_t> numbers;
  std::vector<std::string> blocks;
  for (PackedTagLists& lists : own) {
    numbers.push_back(lists.max_frequency);
    blocks.push_back(std::move(lists.head));
    for (uint32_t hops = 0; hops <= max_hops; ++hops) {
      numbers.insert(numbers.end(), {lists.sizes[hops], Size32(lists.later_blocks[hops])});
      std::ranges::move(lists.later_blocks[hops], std::back_inserter(blocks));
    }
  }
  const auto all_numbers = GatherValues(communicator, std::move(numbers), Communicator::kRoot);
  auto all_blocks = GatherStrings(communicator, std::move(blocks), Communicator::kRoot);
  std::vector<std::vector<PackedTagLists>> all(all_numbers.size());
  for (size_t rank = 0; rank < all.size(); ++rank) {
    auto block = std::make_move_iterator(all_blocks[rank].begin());
    for (auto number = all_numbers[rank].begin(); number != all_numbers[rank].end();) {
      PackedTagLists lists{.max_frequency = *number++, .head = *block++};
      for (uint32_t hops = 0; hops <= max_hops; ++hops) {
        lists.sizes.push_back(*number++);
        lists.later_blocks.emplace_back(block, block + *number);
        block += *number++;
      }
      all[rank].push_back(std::move(lists));
    }
  }
  return all;
}

}  // namespace

std::vector<TagList> HoldersOfTags(std::span<const Tagging> taggings, uint32_t tags) {
  std::vector<TagList> holders(tags);
  for (const Tagging& tagging : taggings) {
    TagList& list = holders[Number(tagging.tag)];
    if (list.empty() || list.back().user != Number(tagging.user))
      list.push_back({Number(tagging.user)});
    ++list.back().frequency;
  }
  return holders;
}

void MakeAllLists(std::span<const TagList> holders, const Graph& followers, uint32_t max_hops,
                  Communicator& communicator,
                  const std::function<bool(const PackedTagLists&)>& sink,
                  const ProgressCallback& progress) {
  tbb::enumerable_thread_specific<TagListMaker> makers(
      [&] { return TagListMaker(followers, max_hops); });
  // In each turn, every member takes one tag. In the last, some take none, and send an empty one.
  const uint32_t turns = (Size32(holders) + communicator.size() - 1) / communicator.size();
  uint32_t taken = 0;
  std::atomic<bool> failed = false;
  const auto take = [&](tbb::flow_control& control) {
    if (taken == turns || failed) control.stop();
    return (taken++ * communicator.size()) + communicator.rank();
  };
  const auto make = [&](uint32_t tag) {
    return PackTagLists(
        makers.local().Make(tag < holders.size() ? holders[tag] : std::span<const TagEntry>()));
  };
  uint32_t made = 0;
  uint32_t written = 0;
  std::vector<PackedTagLists> held;
  const auto write = [&](PackedTagLists lists) {
    held.push_back(std::move(lists));
    progress(static_cast<double>(++made) / turns);
    if (failed || (communicator.size() > 1 && held.size() < kTagsPerMessage && made < turns))
      return;
    const auto shares = GatherLists(communicator, std::exchange(held, {}), max_hops);
    for (size_t turn = 0; !shares.empty() && turn < shares[0].size(); ++turn) {
      for (const auto& share : shares)
        failed = failed || (written++ < holders.size() && !sink(share[turn]));
    }
  };
  tbb::parallel_pipeline(
      kTagsInFlightPerThread * tbb::this_task_arena::max_concurrency(),
      tbb::make_filter<void, uint32_t>(tbb::filter_mode::serial_in_order, take) &
          tbb::make_filter<uint32_t, PackedTagLists>(tbb::filter_mode::parallel, make) &
          tbb::make_filter<PackedTagLists, void>(tbb::filter_mode::serial_in_order, write));
}

}  // namespace coterie
