#pragma once

#include "common/index/item_content.h"
#include "common/mpi/communicator.h"
#include "offline/dataset.h"
#include "offline/progress_callback.h"

namespace coterie {

struct IndexedContent {
  ItemContent content;
  // For each item that has no users, the established ones that are most like it. No rows if there
  // are no such items.
  Graph neighbors;
};

// `dataset` must have interests. Every rank gets the result.
IndexedContent IndexContent(const Dataset& dataset, Communicator& communicator = SingleProcess(),
                            const ProgressCallback& progress = IgnoreProgress);

// The interests, and for each item in `neighbors` one more user, who has it and the first of those.
// So the graph and the vectors that come from the interests have a place for it.
Graph WithStandInUsers(const Graph& interests, const Graph& neighbors);

}  // namespace coterie
