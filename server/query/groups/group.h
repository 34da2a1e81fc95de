#pragma once

#include <compare>
#include <cstdint>
#include <vector>

#include "server/query/groups/holdings.h"
#include "server/query/groups/query.h"

namespace coterie {

struct Member {
  Vertex user = 0;
  uint32_t parent = kNone;  // The earlier member to whom this one is linked. kNone for the first.
};

// A tree of users.
using Roster = std::vector<Member>;

// How good a team is. Greater is better: coverage first, and then score.
struct Merit {
  uint32_t covered = 0;
  double score = 0;

  auto operator<=>(const Merit&) const = default;
};

// Equation 1, with each tag counted once, for its best member. As published it sums over all
// members, and so grows by adding anyone.
inline double GroupScore(const GroupQuery& query, double relevance_sum, size_t members) {
  return (query.alpha * relevance_sum / static_cast<double>(query.tags.size())) +
         ((1 - query.alpha) / static_cast<double>(members));
}

Merit MeritOf(const Roster& team, const Holdings& holdings, const GroupQuery& query);

enum class Pruning : uint8_t {
  kUseless,  // Drops a leaf that is no tag's only best member.
  kCostly,   // Also drops one whose edge costs more than their relevance adds.
};

// Drops leaves, one by one, while the team's merit does not fall.
void Prune(Roster& team, const Holdings& holdings, const GroupQuery& query, Pruning pruning);

}  // namespace coterie
