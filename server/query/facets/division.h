#pragma once

#include <vector>

#include "server/query/facets/facet_graph.h"
#include "server/query/personalized/need.h"
#include "server/query/workspace.h"

namespace coterie {

struct FacetOptions {
  uint32_t max_facets = 12;
  double resolution = 1;
};

// A part of a need.
struct Facet {
  std::vector<Share> members;  // The most typical first.
  double weight = 0;
  std::vector<float> direction;  // The mean of their vectors at length 1, or zeros.
};

// Divides `need` into facets, the heaviest first.
//
// Each vertex has one vote, which it shares among those most like it, and the facets are the
// clusters of greatest modularity in that graph. So the same need is divided alike whether the
// graph around it is dense or sparse. Unrelated vertices get no votes from each other, and stay
// apart unless there would be too many facets. Of a large need only a sample is clustered, and each
// other vertex joins the facet whose direction is nearest.
std::vector<Facet> DivideNeed(const FacetGraph& index, const Need& need,
                              const FacetOptions& options, Workspace& workspace);

}  // namespace coterie
