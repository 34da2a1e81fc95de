#pragma once

#include <vector>

#include "server/query/facets/facet_graph.h"
#include "server/query/need/need.h"
#include "server/query/personalized/scope.h"
#include "server/query/personalized/tree_directory.h"
#include "server/query/workspace.h"

namespace coterie {

struct OpeningOptions {
  uint32_t max_communities = 50;
  double resolution = 1;
};

// The cuts of the default method, ascending: the directory, opened up around a need.
//
// The scope first falls into the children of the smallest community that holds it, or for want of
// any into halves. Within those, the parts of `need` that agree with its facets are cut out, each
// with its neighbors. Places that are left go to the children of the communities that hold much of
// the need. `need` may be empty, and lies in the scope.
std::vector<Node> OpenDirectory(const Scope& scope, const TreeDirectory& directory,
                                const FacetGraph& index, const Need& need,
                                const OpeningOptions& options, Workspace& workspace);

}  // namespace coterie
