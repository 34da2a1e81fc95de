#pragma once

#include <vector>

#include "server/query/groups/group.h"

namespace coterie {

// The best groups that it can find with members at any distance, in no order: by a local search
// from `starts` and from the best holders, and where the query is small, by an exact one. On a
// large network it looks only around those. If anyone is required, a start must have them all.
std::vector<GroupTree> FindAtAnyDistance(const UserLinks& undirected, const Holdings& holdings,
                                         const GroupQuery& query, std::vector<GroupTree> starts,
                                         uint32_t count, Workspace& workspace);

}  // namespace coterie
