#pragma once

#include <span>
#include <vector>

#include "common/index/communities.h"
#include "common/index/ordered_graph.h"
#include "server/query/workspace.h"

// From entities to the leaves of one family that they point to. Each function takes entities of the
// kind of its members, and gives the strongest tie first.

namespace coterie {

struct Tie {
  uint32_t community = 0;
  float strength = 0;
  uint32_t because = kNone;  // The entity that adds most to it.
};

// Of an entity that is a member itself, in any part.
std::vector<Tie> OwnTies(const CommunityTables& tables, Kind kind, uint32_t entity);

// By each one's share of the weight of `voters`.
std::vector<Tie> TiesByVote(const CommunityTables& tables, std::span<const Arc> voters,
                            Workspace& workspace);

// By TieStrength, in a partition. `likes` are a user's items, or an even sample of an item's `all`
// users.
std::vector<Tie> TiesByLikes(const CommunityTables& tables, std::span<const Arc> likes, size_t all,
                             Workspace& workspace);

// Where an entity's neighbors come from: the first of these that has any. Either may be null.
struct NeighborSource {
  const Rows<Arc>* by_entity = nullptr;
  const OrderedGraph* graph = nullptr;
};

// By a vote among the neighbors of `starts`, of which it reads about `links`.
std::vector<Tie> TiesOfNeighbors(const CommunityTables& tables, const NeighborSource& source,
                                 std::span<const Arc> starts, size_t links, Workspace& workspace);

}  // namespace coterie
