#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/base/random.h"
#include "common/graph/clustering.h"
#include "common/graph/graph.h"

namespace coterie {

// Improves the last of `levels`, and with it those above, so that they still nest and respect
// `caps`. Each COI of the result is connected. It raises the sum of their modularities, except that
// it folds tiny COIs into neighbors with room even at a loss.
//
// Most COIs end up full, and then no single move helps. So users move by simulated annealing.
void Refine(const Graph& undirected, std::span<const uint32_t> caps, Random& random,
            std::vector<Clustering>& levels);

}  // namespace coterie
