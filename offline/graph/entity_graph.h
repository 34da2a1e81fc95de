#pragma once

#include <optional>
#include <vector>

#include "common/base/ids.h"
#include "common/graph/graph.h"
#include "common/mpi/communicator.h"
#include "offline/dataset.h"
#include "offline/progress_callback.h"

namespace coterie {

// The graph of the users or of the items, as the stages use it.
struct EntityGraph {
  Graph undirected;  // Where links have a direction, a mutual pair weighs their sum.
  // For items, the number of interested users, if interests are known. Otherwise the weight of the
  // links that lead to a vertex.
  std::vector<double> popularity;  // Exact for any count.
};

// Whether the dataset has links for `kind`, or what it takes to derive them.
bool HasGraph(const Dataset& dataset, Kind kind);

// Whether the graph of `kind` has no links of its own, and comes from the interests, which the
// dataset then has.
bool IsDerived(const Dataset& dataset, Kind kind);

// The given links, or if there is no table of item links, a link from each item to the ten whose
// audience is most like its own.
EntityGraph MakeEntityGraph(const Dataset& dataset, Kind kind,
                            Communicator& communicator = SingleProcess(),
                            const ProgressCallback& progress = IgnoreProgress,
                            const Graph* with_stand_ins = nullptr);

}  // namespace coterie
