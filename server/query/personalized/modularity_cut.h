#pragma once

#include <span>
#include <vector>

#include "common/index/tree_index.h"
#include "server/query/need/need.h"
#include "server/query/workspace.h"

namespace coterie {

struct CutNode {
  Node node = 0;
  double volume = 0;  // Its share of the reweighted graph.
  Node core = node;   // The deepest with 90% of that, if at most a quarter the size; else `node`.
};

struct CutOptions {
  double resolution = 1;
  // A subtree with less volume is not searched for parts, which could gain at most the resolution
  // times the square of this.
  double min_volume = 0;
  uint32_t max_size = kNone;  // A larger node is always split.
};

// Reweights each edge to w * (p(u)/deg(u) + p(v)/deg(v)), where p is `ranks`, and finds the cut of
// the tree that has the greatest modularity in that graph. Heavy regions split, and light ones
// cannot. A vertex with no edges counts as having one to itself.
//
// Returns the cut's nodes in ascending order, less those that have no volume, or under
// `min_volume`.
std::vector<CutNode> ModularityCut(const LinkedTree& linked, std::span<const Share> ranks,
                                   const CutOptions& options, Workspace& workspace);

}  // namespace coterie
