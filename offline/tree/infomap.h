#pragma once

#include <cstdint>

#include "common/graph/module_tree.h"
#include "offline/progress_callback.h"
#include "offline/tree/flow.h"

namespace coterie {

// Multilevel Infomap: nested modules that describe the graph's flow in few bits. No vertex is
// directly under the root, and no module but the root spans two connected components.
ModuleTree Infomap(const FlowGraph& graph, uint64_t seed,
                   const ProgressCallback& progress = IgnoreProgress);

// Divides in the same way those of the innermost `modules` that are chosen.
ModuleTree DivideModules(const FlowGraph& graph, ModuleTree modules,
                         const std::vector<bool>& is_chosen, uint64_t seed,
                         const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
