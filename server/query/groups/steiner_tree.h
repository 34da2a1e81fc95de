#pragma once

#include <span>
#include <vector>

#include "common/graph/graph.h"
#include "server/query/groups/group.h"
#include "server/query/groups/neighborhood.h"

// The published way from a seed to a group (section 6).
namespace coterie {

// Takes the user who scores highest for the tags that are left, as a seed is scored, until every
// tag in the neighborhood is covered.
std::vector<Vertex> ChooseTerminals(const Neighborhood& neighborhood, const GroupQuery& query);

// A minimum spanning tree of the distances among `terminals`, with each of its edges expanded into
// a shortest path. They must be distinct and connected in `undirected`.
//
// By Mehlhorn's method, one search from all terminals at once finds it, and stops as soon as their
// regions touch.
GroupTree SteinerTree(const UserLinks& undirected, std::span<const Vertex> terminals,
                      Workspace& workspace);

}  // namespace coterie
