#pragma once

#include <span>
#include <vector>

#include "server/query/personalized/scope.h"
#include "server/query/personalized/settings.h"
#include "server/query/workspace.h"

// The cut of the tree that agrees best with a division of the need.

namespace coterie {

struct NeedVertex {
  Position position = 0;
  uint32_t facet = 0;  // Below MapSettings::kMostFacets.
  double weight = 0;
};

// The vertices of the need under a node, less those of other parts below it.
struct NeedPart {
  Node node = 0;
  double weight = 0;
};

// What it costs to have two vertices in a community at a node of `size`. `weight` is the greatest
// of any that come together there.
double CostOfAPair(uint32_t size, double weight);

// Divides `need`, which ascends and is not empty, into parts that cuts can set apart. None has
// vertices on both sides of one of the `borders`, which ascend. Each is at the lowest node that
// holds it.
//
// Each pair in one part gains 1 if it is of one facet, less its cost. The search goes up the tree,
// and keeps the most promising few ways to cut each subtree. With enough of them it is exact.
std::vector<NeedPart> AgreeingParts(const Scope& scope, std::span<const NeedVertex> need,
                                    std::span<const Node> borders,
                                    size_t ways_kept = MapSettings::kWaysKept);

// Moves each part up to the node that best matches the need's vertices under it and their
// neighbors, by the F1 that can be expected. None takes in more of the need, or passes a border.
// They take fewer neighbors at a higher `resolution`.
void AddNeighbors(const Scope& scope, const OrderedGraph& graph, std::span<const NeedVertex> need,
                  std::span<const Node> borders, double resolution, std::span<NeedPart> parts,
                  Workspace& workspace);

}  // namespace coterie
