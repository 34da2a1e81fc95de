#pragma once

#include <span>
#include <vector>

#include "server/query/groups/team_graph.h"

namespace coterie {

// Up to `count` distinct good groups with the vertices `query.required`. Each of `starts`, and
// each of some new groups of several sizes, is improved by cutting off a branch and growing it
// again. That swaps a tag's holder, or the path to one. The best get most of the `steps`.
//
// It gives the groups that those end as. If they are too few, it adds others that it met.
std::vector<GroupTree> SearchLocally(const TeamGraph& graph, const GroupQuery& query,
                                     std::span<const GroupTree> starts, uint32_t count,
                                     uint32_t steps);

}  // namespace coterie
