#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "common/graph/graph.h"
#include "common/mpi/communicator.h"
#include "offline/progress_callback.h"

namespace coterie {

// Makes a graph whose rows do not depend on each other, on all threads of all ranks. Each
// thread gets a maker of its own, which may keep scratch memory. Those who are not in the
// recipients get an empty graph.
Graph MakeRows(uint32_t rows, const std::function<RowMaker()>& new_maker,
               Communicator& communicator, Communicator::Recipients recipients,
               const ProgressCallback& progress);

// Everyone's graph, by rank.
std::vector<Graph> GatherGraphs(Communicator& communicator, Graph own,
                                Communicator::Recipients recipients);

}  // namespace coterie
