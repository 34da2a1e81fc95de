#pragma once

#include <cstdint>

#include "common/graph/graph.h"
#include "common/mpi/communicator.h"
#include "offline/progress_callback.h"

namespace coterie {

struct NearestNeighborOptions {
  uint32_t neighbors = 10;
  // Added to the cosine's denominator, so that a match on little evidence counts for less.
  double shrinkage = 0;
  // A feature is indexed only for the rows that have it most. This bounds the work at that many
  // steps for each arc, where a feature that everyone has would make it quadratic. The likeliest
  // rows are then compared in full, so every weight is exact.
  uint32_t max_rows_per_feature = 1000;

  // The likeliest rows for each neighbor. Like the defaults, it is an unmeasured choice.
  static constexpr size_t kShortlistFactor = 6;
};

// `features` has its arcs sorted. Links each row to the rows with the highest cosine, which is the
// arc's weight. Rows are compared through an inverted index, so only those that share a feature
// ever meet. Ties are broken by a hash of the pair, so that rows that are all alike do not all
// choose the same few.
Graph NearestNeighbors(const Graph& features, uint32_t feature_count,
                       const NearestNeighborOptions& options,
                       Communicator& communicator = SingleProcess(),
                       const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
