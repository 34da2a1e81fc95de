#pragma once

#include "common/base/random.h"
#include "common/graph/clustering.h"
#include "common/mpi/communicator.h"
#include "offline/tree/flow.h"

namespace coterie {

// From this many nodes on, a graph is clustered on all threads and ranks, and less thoroughly: its
// clusters are many or are divided again, and its last small gains would cost most of the time.
inline constexpr uint32_t kLargeGraph = 50'000;

// When the moves in a large graph end.
enum class Until : uint8_t {
  kGainsAreSmall,
  kSettled,  // So that a later run from the result changes little.
};

// Moves nodes from the clusters of `start` to the neighboring cluster that saves most, while that
// lowers the cost of `objective`, which is MapEquation or Modularity.
//
// The nodes of a large graph go in batches: all of a batch choose at once, and then each move is
// made if it still saves. So the cost never rises, and the result does not depend on the number of
// threads or ranks. Every rank must have the same arguments, and gets the result.
template <typename Objective>
Clustering MoveNodes(const FlowGraph& graph, const Objective& objective, Clustering start,
                     Random& random, Communicator& communicator,
                     Until until = Until::kGainsAreSmall);

}  // namespace coterie
