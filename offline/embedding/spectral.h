#pragma once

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

  // No data set is on record for the next three, nor for the rounds and smoothings above.
  static constexpr double kRegularization = 3;  // In mean degrees.
  // Added to every eigenvalue, so that the iteration does not settle on the negative ones.
  static constexpr float kShift = 0.3F;
  // From this many rows on, the iteration keeps one byte of each value. That halves its memory and
  // its exchange, and adds noise of about 1% to a row, which the next product averages out. Smaller
  // graphs have eigenvalues that lie further apart, and need more.
  static constexpr uint32_t kRowsForShortCodes = 100'000;

  // For FactorItems. The rounds were chosen on held-out rows, and the rank is an unmeasured choice.

  // With fewer than this for each column, the factors would only repeat the rows.
  static constexpr uint32_t kRowsPerColumn = 32;
  static constexpr uint32_t kMaxRank = 256;
  // More found no more held-out rows. The products are even, so each round ends on the items' side.
  static constexpr int kFactorRounds = 2;
  static constexpr int kProductsOfARound = 4;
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
QuantizedVectors FactorItems(const Graph& known, uint32_t items, uint64_t seed);

}  // namespace coterie
