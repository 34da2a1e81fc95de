#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/graph/module_tree.h"
#include "offline/tree/flow.h"

namespace coterie {

// A hierarchy that people can browse. Each module but the root is a community, with 2 to 30
// children or about 10 to 200 vertices. A leaf is larger only if it has no parts, as a star has
// none.
struct Directory {
  ModuleTree tree;
  Module catch_all = kNone;  // A leaf under the root, with the vertices that have no place.
  std::vector<Module>
      carries_on;  // By module, the one of the earlier directory that it is, or kNone.
};

// Groups the innermost of `modules` into a directory, by modularity. `graph` has undirected flow,
// and `supports` say how much of a member each vertex counts as.
//
// It starts from `earlier`, in which a new vertex has kNone, and changes only what no longer fits:
// members move, and leaves are born, divide, join or end. Without modules in `earlier`, all is new.
Directory MakeDirectory(const FlowGraph& graph, const ModuleTree& modules,
                        std::span<const float> supports, Directory earlier, uint64_t seed);

// The directory, and under each leaf its part of `modules`.
ModuleTree NestModules(ModuleTree directory, const ModuleTree& modules);

}  // namespace coterie
