#pragma once

#include <span>
#include <vector>

#include "common/text/titles.h"
#include "server/query/facets/division.h"
#include "server/query/recommend/new_items.h"
#include "server/query/recommend/recommender.h"

namespace coterie {

// Whom suggestions are for.
struct Viewer {
  const Visibility& visibility;
  Position self = kNone;
  std::span<const Reaction> reactions;
};

using FacetSuggestions = std::vector<std::vector<Suggestion>>;  // By facet.

// Up to `count` vertices for each facet, the best first. None is in a facet, is the viewer, or is
// suggested twice: it goes to the facet that scores it highest, unless that has enough better ones.
//
// A score is the chance of arriving by a short walk from the facet's members, less where one from
// the viewer's dislikes arrives, times the squared cosine with the facet's direction, and less for
// a hub. Those that carry the labels of the facet's title come first.
FacetSuggestions SuggestForFacets(const FacetGraph& index, std::span<const Facet> facets,
                                  std::span<const Title> titles, const Viewer& viewer,
                                  uint32_t count, Workspace& workspace);

// Puts each new item among those of the facet that it is most like, as MergeNewItems does.
void SuggestNewItems(const NewItemSource& source, const OrderedGraph& graph,
                     std::span<const Facet> facets, const Viewer& viewer, uint32_t count,
                     FacetSuggestions& suggestions, Workspace& workspace);

// Fills up the suggestions, as FillUp does.
void FillUpFacets(const FacetGraph& index, std::span<const Facet> facets, const Viewer& viewer,
                  uint32_t count, FacetSuggestions& suggestions, Workspace& workspace);

}  // namespace coterie
