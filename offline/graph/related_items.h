#pragma once

#include "common/index/related_items.h"
#include "common/mpi/communicator.h"
#include "offline/progress_callback.h"

namespace coterie {

// `known` leads from each user to their items in ascending order; its weights do not count. The
// work for each of its arcs has a bound: a very popular item is judged by its least active users,
// and a very active user by a part of their items. Only the root rank gets the neighbors.
RelatedItems RelateItems(const Graph& known, uint32_t items,
                         Communicator& communicator = SingleProcess(),
                         const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
