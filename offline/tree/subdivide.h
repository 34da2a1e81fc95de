#pragma once

#include <cstdint>
#include <functional>

#include "common/base/random.h"
#include "common/graph/module_tree.h"
#include "offline/progress_callback.h"
#include "offline/tree/flow.h"

namespace coterie {

// Divides one module, given as a graph of its own. A single cluster leaves it whole.
using Divider = std::function<Clustering(const FlowGraph& module, Random& random)>;

// Divides each innermost module of `modules`, then each of its parts, and so on until `divide`
// declines. Modules are divided in parallel, with the same result for any number of threads.
void Subdivide(const FlowGraph& graph, const Divider& divide, uint64_t seed, ModuleTree& modules,
               const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
