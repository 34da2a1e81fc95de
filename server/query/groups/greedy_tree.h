#pragma once

#include "server/query/groups/group.h"
#include "server/query/groups/neighborhood.h"

namespace coterie {

// Where a user stands to a group that is being grown.
struct Contact {
  uint32_t member =
      0;  // The user's own place in the group, or that of a member they are linked to.
  bool is_member = false;
};

// A group around the neighborhood's seed that covers all tags in reach, chosen for its score.
//
// The published method stops once every tag is covered, and finds the links afterwards. This one
// grows a tree from the seed by whoever adds most for the links that they need: first new tags, and
// then more frequent users of covered ones. Each extra member costs less than the last, so the
// score can dip and rise again. It therefore grows to the end, and keeps the best group on the way.
GroupTree GreedyTree(const UserLinks& undirected, const Neighborhood& neighborhood,
                     const Holdings& holdings, const GroupQuery& query, LocalMap<Contact>& scratch);

}  // namespace coterie
