#pragma once

#include <functional>
#include <vector>

#include "server/query/facets/facet_graph.h"
#include "server/query/facets/steady.h"
#include "server/query/need/need.h"
#include "server/query/workspace.h"

namespace coterie {

struct FacetOptions {
  uint32_t max_facets = 12;
  double resolution = 1;
  // If set, the facets of an earlier answer are kept, as KeepSteady does.
  std::function<FormerPlace(Position)> former_place;
  bool reviews = false;
  // Whether large facets are divided, and vertices that are alone join others, as a page needs.
  bool evens_out = false;
};

// A part of a need.
struct Facet {
  std::vector<Share> members;  // The most typical first.
  double weight = 0;
  std::vector<float> direction;  // The mean of their vectors at length 1, or zeros.
  uint32_t former = kNone;       // The earlier facet that it carries on.
};

// Divides `need` into facets, the heaviest first, or else in their former order.
//
// Each vertex has one vote, which it shares among those most like it, and the facets are the
// clusters of greatest modularity in that graph. So the same need is divided alike whether the
// graph around it is dense or sparse. Unrelated vertices get no votes from each other, and stay
// apart unless there would be too many facets. Unless the need is small, a second step then divides
// it anew, by average linkage on its Affinities. Of a large need only a sample is clustered, and
// each other vertex joins the facet whose direction is nearest.
std::vector<Facet> DivideNeed(const FacetGraph& index, const Need& need,
                              const FacetOptions& options, Workspace& workspace);

}  // namespace coterie
