#pragma once

#include <cstdint>

#include "offline/cocited/closed_sets.h"
#include "offline/cocited/ranking.h"

namespace coterie {

// One threshold of support for the whole graph leaves out all but the most cited vertices. This
// finds a core for each other one: itself and those most often cited with it, with at least
// `min_support` followers who all cite the whole core.
//
// A vertex is passed over if it is in a core of several already, of `found` or of a more cited
// vertex. The result does not depend on the number of threads.
ClosedSets FindLocalCores(const Graph& links, const CitationRates& rates, const ClosedSets& found,
                          uint32_t min_support);

}  // namespace coterie
