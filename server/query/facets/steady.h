#pragma once

#include <span>
#include <vector>

#include "server/query/facets/affinity.h"

namespace coterie {

// Where a vertex was in someone's last answer.
struct FormerPlace {
  uint32_t facet = kNone;  // kNone if it is new, or was not recorded.
  bool is_recent = false;  // Whether it is new, or among the last few to have come.
};

struct SteadyDivision {
  Clustering clusters;
  std::vector<uint32_t> former;  // By cluster, the facet that it carries on, or kNone.
  bool is_renewed = false;       // Whether the fresh facets have taken over.
};

// Keeps the former facets of the `positions`, as long as they gain nearly as much as the `fresh`
// ones.
//   1. Each new vertex joins the facet that it is most like.
//   2. Recent ones that have a label or a fresh facet to themselves become a new facet.
//   3. If it `reviews` them, and they gain too little, vertices move between the facets.
//   4. If that does too, the fresh facets take over, each from the former one that is most like it.
SteadyDivision KeepSteady(const FacetGraph& index, std::span<const Position> positions,
                          std::span<const FormerPlace> places, const Affinities& affinities,
                          const Clustering& fresh, uint32_t max_facets, bool reviews);

}  // namespace coterie
