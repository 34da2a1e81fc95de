#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"

#include "server/query/groups/holdings.h"
#include "server/query/groups/query.h"

namespace coterie {

struct Member {
  Vertex user = 0;
  uint32_t parent = kNone;  // The earlier member to whom this one is linked. kNone for the first.
};

// A tree of users.
using GroupTree = std::vector<Member>;

// The tree that a breadth-first search from `root` finds along `links`, in either direction.
GroupTree RootAt(Vertex root, std::span<const std::pair<Vertex, Vertex>> links);

// Its users, ascending.
std::vector<Vertex> UsersOf(const GroupTree& tree);

using HoldingsOf = absl::FunctionRef<std::span<const Holding>(Vertex)>;

// How good a group is. Greater is better: coverage first, and then score.
struct GroupQuality {
  uint32_t covered = 0;
  double score = 0;

  auto operator<=>(const GroupQuality&) const = default;
};

// Equation 1, with each tag counted once, for its best member. As published it sums over all
// members, and so grows by adding anyone.
inline double GroupScore(const GroupQuery& query, double relevance_sum, size_t members) {
  return (query.alpha * relevance_sum / static_cast<double>(query.tags.size())) +
         ((1 - query.alpha) / static_cast<double>(members));
}

GroupQuality QualityOf(const GroupTree& tree, HoldingsOf holdings, const GroupQuery& query);

enum class Pruning : uint8_t {
  kUseless,  // Drops a leaf that is no tag's only best member.
  kCostly,   // Also drops one whose edge costs more than their relevance adds.
};

// Drops leaves, one by one, while the group's quality does not fall or it has too many members. The
// required stay, so it may still have.
void Prune(GroupTree& tree, HoldingsOf holdings, const GroupQuery& query, Pruning pruning);

}  // namespace coterie
