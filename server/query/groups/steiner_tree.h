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
// a shortest path. They must be distinct. If `undirected` does not join them all, it is the tree of
// the part that has most of the first `decisive`, and of equal parts the one with the earliest.
//
// By Mehlhorn's method, one search from all terminals at once finds it, and stops as soon as their
// regions touch.
GroupTree SteinerTree(const UserLinks& undirected, std::span<const Vertex> terminals,
                      Workspace& workspace, size_t decisive = 1);

}  // namespace coterie
