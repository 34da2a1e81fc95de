#pragma once

#include <functional>

#include "common/graph/graph.h"
#include "common/index/inputs.h"
#include "common/index/tag_block.h"
#include "common/mpi/communicator.h"
#include "offline/progress_callback.h"

namespace coterie {

// For each of `tags`, its users in ascending order with their frequencies. `taggings` are sorted.
std::vector<TagList> HoldersOfTags(std::span<const Tagging> taggings, uint32_t tags);

// Makes and packs every tag's lists on all threads of all ranks. The root rank's `sink` gets
// them in the order of the tags, until it returns false.
void MakeAllLists(std::span<const TagList> holders, const Graph& followers, uint32_t max_hops,
                  Communicator& communicator,
                  const std::function<bool(const PackedTagLists&)>& sink,
                  const ProgressCallback& progress);

}  // namespace coterie
