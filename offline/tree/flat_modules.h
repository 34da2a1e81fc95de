#pragma once

#include <cstdint>

#include "common/graph/module_tree.h"
#include "offline/tree/flow.h"

namespace coterie {

// On a dense graph Infomap can leave a large module with no submodules, and then no cut of the tree
// means anything. This divides each such module by modularity, for as long as that finds parts.
ModuleTree SplitFlatModules(const FlowGraph& graph, ModuleTree modules, uint64_t seed);

}  // namespace coterie
