#pragma once

#include <cstdint>
#include <span>

#include "common/graph/module_tree.h"
#include "offline/tree/flow.h"

namespace coterie {

// What Infomap would give, but from the modules of an earlier graph. In `earlier`, a new vertex has
// kNone, and a module may be empty. `is_changed` is 1 for each vertex whose links have changed.
//
// A new vertex joins the module that it is linked to most. Then the changed vertices, and the
// neighbors of those that move, go to whichever innermost module shortens the hierarchical code
// most. A module with several new vertices is divided afresh.
ModuleTree AdjustModules(const FlowGraph& graph, ModuleTree earlier,
                         std::span<const uint8_t> is_changed, uint64_t seed);

}  // namespace coterie
