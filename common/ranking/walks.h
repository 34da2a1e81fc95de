#pragma once

#include <span>
#include <vector>

#include "absl/functional/function_ref.h"

#include "common/containers/local_map.h"
#include "common/index/ordered_graph.h"
#include "common/index/reactions.h"
#include "common/index/related_items.h"
#include "common/ranking/suggestion.h"

// Short random walks from a few weighted vertices, to find what else belongs with them.

namespace coterie {

struct Arrival {
  float chance = 0;
  float strongest = 0;  // The part of that which comes by the most convincing path.
  uint32_t source = 0;  // Where that path starts.
};

using Arrivals = LocalMap<Arrival>;

// How many of the heaviest starts a step of `budget` links sets out from.
size_t StartsWithin(size_t budget);

// Adds the chance of arriving at each position in one step from `starts`, and half of that in two.
// Each step takes about `budget` links: of each start its share, and then of the vertices that
// carry most for their number of links.
void WalkLinks(const OrderedGraph& graph, std::span<const Arc> starts, size_t budget,
               Arrivals& arrivals);

// From 1 for nearly all vertices down to 0 for one that is linked to much of the graph. Every walk
// arrives at such a hub, as at a distribution's C library, so it is worth suggesting to nobody.
float HubDiscount(const OrderedGraph& graph, Position position);

// Adds each related item's weight, times that of the start. `starts` are items, the heaviest first,
// and those past the budget are left out.
void WalkRelatedItems(const RelatedItems& related, std::span<const Arc> starts, size_t budget,
                      Arrivals& arrivals);

// Where a walk from someone's dislikes starts: at the latest of them, which together weigh what all
// do if each weighs `weight`.
std::vector<Arc> DislikedStarts(std::span<const Reaction> reactions, float weight);

// What is left of the `chance` of arriving somewhere, where such a walk arrives by the chance
// `against`.
float LessDislikes(float chance, float against);

// Applies that to `arrivals`, whose keys are below `bound`. `walk` is what made them.
void CountDislikes(const Taste& taste, uint32_t bound,
                   absl::FunctionRef<void(std::span<const Arc>, Arrivals&)> walk,
                   Arrivals& arrivals, ScratchArena& arena);

// The `count` likeliest that are shown. `most` is the highest chance that there could be.
std::vector<Suggestion> BestArrivals(const Arrivals& arrivals, double most, uint32_t count,
                                     absl::FunctionRef<bool(uint32_t)> shows);

}  // namespace coterie
