#pragma once

#include <cstdint>
#include <functional>

#include "common/base/random.h"
#include "common/graph/clustering.h"
#include "common/graph/module_tree.h"
#include "offline/progress_callback.h"
#include "offline/tree/flow.h"

namespace coterie {

// Divides one module, given as a graph of its own. A single cluster leaves it whole.
using Divider = std::function<Clustering(const FlowGraph& module, Random& random)>;

// A module under the root for each cluster.
ModuleTree TreeOfOneLevel(Clustering clustering);

// Divides each innermost module of `modules` that `is_chosen` holds for, then each of its parts,
// and so on until `divide` declines. Modules are divided on all threads and ranks.
void Subdivide(const FlowGraph& graph, const Divider& divide, uint64_t seed,
               const std::function<bool(Module, uint32_t vertices)>& is_chosen, ModuleTree& modules,
               const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
