#pragma once

#include <span>
#include <vector>

#include "server/query/recommend/recommender.h"

namespace coterie {

// How many suggestions MergeOwnItems must be given, for a greater `count` only to add to the end.
uint32_t DepthToMergeOwnItems(uint32_t count);

// Puts someone's own items among `found`, which may have some of them already, and keeps `count`.
// Each goes by the chance that it is what they take up next. For the k-th latest, `return_rates[k]`
// of that is by itself, and the rest by its place in `found`.
void MergeOwnItems(const Taste& taste, std::span<const double> return_rates,
                   const Visibility& visibility, uint32_t count, std::vector<Suggestion>& found);

}  // namespace coterie
