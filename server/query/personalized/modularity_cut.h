#pragma once

#include <span>
#include <vector>

#include "common/index/community_tree.h"
#include "common/index/tree_index.h"
#include "server/query/personalized/need.h"

namespace coterie {

struct CutNode {
  Node node = 0;
  double volume = 0;  // Its share of the reweighted graph.
  Node core = node;   // The deepest with 90% of that, if at most a quarter the size; else `node`.
};

// Reweights each edge to w * (p(u)/deg(u) + p(v)/deg(v)), where p is `ranks`, and finds the cut of
// the tree that has the greatest modularity in that graph. Heavy regions split, and light ones
// cannot. A vertex with no edges counts as having one to itself.
//
// Returns the cut's nodes in ascending order, less those that have no volume, or under
// `min_volume`.
std::vector<CutNode> ModularityCut(const LinkedTree& linked, std::span<const Share> ranks,
                                   double resolution, double min_volume = 0);

}  // namespace coterie
