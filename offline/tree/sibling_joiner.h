#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/divided/divided_graph.h"

namespace coterie {

// A child of a module: a vertex, or another module.
struct Child {
  uint32_t size = 1;   // Its vertices.
  double outward = 0;  // The weight of all edges that leave it: D in equation 2.
};

// Joins the `children` of one module into a binary tree, as binarize.h describes. `links` are among
// them, in a graph of one process. `total_weight` is twice that of all edges of the whole graph.
//
// Returns the nodes in preorder: a child's number for each leaf, and kNone for the others.
std::vector<uint32_t> JoinSiblings(std::span<const Child> children, const DividedGraph& links,
                                   double total_weight);

}  // namespace coterie
