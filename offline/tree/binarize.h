#pragma once

#include "absl/status/statusor.h"

#include "common/divided/divided_graph.h"
#include "common/graph/module_tree.h"
#include "common/index/community_tree.h"

namespace coterie {

// Turns nested modules into a binary tree in which every module is a node.
//
// Within a module, the smallest child joins the sibling to which it is best linked beyond chance,
// for their sizes, until one is left (Gao, Guo and Liu, equations 2 and 3). Two departures keep the
// tree useful. Children with no link to a sibling join each other last, so that they dilute no real
// community. And where one child would swallow a long run of others, as the hub of a star does, the
// run is balanced, so that codes stay short.
absl::StatusOr<CommunityTree> Binarize(const DividedGraph& undirected, const ModuleTree& modules);

}  // namespace coterie
