#pragma once

#include <vector>

#include "common/divided/divided_graph.h"
#include "common/graph/module_tree.h"

namespace coterie {

// `leaf_of` has each vertex's leaf, which is below `leaves`, or kNone. A vertex that has none joins
// the one that it is linked to most, if there is a path to any. Another moves only if it clearly
// belongs elsewhere, or loses its leaf if it has no links left.
void MoveToLeaves(const DividedGraph& undirected, uint32_t leaves, std::vector<Module>& leaf_of);

}  // namespace coterie
