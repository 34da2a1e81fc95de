#pragma once

#include "common/graph/graph.h"
#include "common/mpi/communicator.h"
#include "common/vectors/quantized_vectors.h"
#include "offline/progress_callback.h"

namespace coterie {

// Links each vertex to about its `count` nearest by cosine, which is the arc's weight, in ascending
// order. It starts from the undirected graph `hints`, and looks among the neighbors of neighbors
// (Dong, Charikar and Li, 2011), so its time is linear. The result does not depend on the number of
// threads or ranks.
Graph NearestVectors(const QuantizedVectors& vectors, const Graph& hints, uint32_t count,
                     Communicator& communicator = SingleProcess(),
                     const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
