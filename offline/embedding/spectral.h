#pragma once

#include <span>

#include "common/layout/graph_layout.h"
#include "common/layout/vector_layout.h"
#include "offline/progress_callback.h"

namespace coterie {

struct SpectralOptions {
  uint32_t dimensions = 128;  // A multiple of Matrix::kColumnMultiple.
  // Of subspace iteration. Fewer fail on a user-item graph; more gain little.
  uint32_t rounds = 6;
  // Times that each vector is averaged with its neighbors'. Facets improve up to about this many,
  // and past it the nearest vertices begin to blur.
  uint32_t smoothings = 6;
  bool subtracts_mean = true;
};

// A vector of length 1 for each position of `graph`, such that vertices that are close in the graph
// have a high cosine. A vertex with no links gets zeros.
//
// The vectors are the leading eigenvectors of D^-1/2 A D^-1/2, each scaled by its eigenvalue, and
// then smoothed. D is the degrees plus three times their mean, which keeps tiny components from
// taking the eigenvectors.
DividedVectors EmbedSpectrally(const GraphLayout& graph, const SpectralOptions& options,
                               uint64_t seed, const ProgressCallback& progress = IgnoreProgress);

// The same for each of `items`, from the graph that links each user to their `interests`.
DividedVectors EmbedItemsSpectrally(const Graph& interests, uint32_t items,
                                    const SpectralOptions& options, uint64_t seed,
                                    Communicator& communicator = SingleProcess(),
                                    const ProgressCallback& progress = IgnoreProgress);

// RelatedItems::factors, for the users' `known` items. The rank grows with the matrix, up to 256.
uint32_t RankOfFactors(uint32_t users, uint32_t items);
QuantizedVectors FactorItems(const Graph& known, uint32_t items, uint64_t seed);

}  // namespace coterie
