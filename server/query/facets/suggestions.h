#pragma once

#include <span>
#include <vector>

#include "server/query/facets/division.h"
#include "server/query/recommend/recommender.h"

namespace coterie {

// Up to `count` vertices for each facet, the best first. None is in a facet, is at the position
// `excluded`, or is suggested twice: it goes to the facet that scores it highest, unless that has
// enough better ones.
//
// A score is the chance of arriving by a short walk from the facet's members, times the squared
// cosine with the facet's direction, and less for a hub.
std::vector<std::vector<Suggestion>> SuggestForFacets(const FacetGraph& index,
                                                      std::span<const Facet> facets,
                                                      Position excluded,
                                                      const Visibility& visibility, uint32_t count,
                                                      Workspace& workspace);

// Fills up those suggestions, as FillUp does.
void FillUpFacets(const FacetGraph& index, std::span<const Facet> facets, Position excluded,
                  const Visibility& visibility, uint32_t count,
                  std::vector<std::vector<Suggestion>>& suggestions, Workspace& workspace);

}  // namespace coterie
