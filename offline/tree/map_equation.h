#pragma once

#include <vector>

#include "common/graph/clustering.h"
#include "common/graph/module_tree.h"
#include "offline/tree/flow.h"

namespace coterie {

// The flow of each module.
std::vector<Flow> ModuleFlows(const FlowGraph& graph, const ModuleTree& modules);

// The hierarchical map equation (Rosvall and Bergstrom, 2011): the bits that it takes to describe
// one step of the walk, with a codebook for each module.
double Codelength(const FlowGraph& graph, const ModuleTree& modules);

// The same for one level of modules.
double Codelength(const FlowGraph& graph, const Clustering& modules);

// Removes each module of modules whose codebook costs more than it saves.
ModuleTree DissolveUselessModules(const FlowGraph& graph, const ModuleTree& modules);

}  // namespace coterie
