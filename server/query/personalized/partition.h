#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "server/query/personalized/scope.h"

namespace coterie {

struct Community {
  Node node = 0;
  uint32_t size = 0;
  std::vector<Node> pieces;  // The fewest whole subtrees that make it up, from left to right.
};

// The communities that cuts leave (cutting rules 1 and 2). A cut node's community is the vertices
// under it, less those under cuts further down. The root has those under no cut.
class Partition {
 public:
  // `cuts` is ascending, with no repeats, and under the scope's root.
  Partition(const Scope& scope, std::span<const Node> cuts);

  // None is empty.
  std::span<const Community> communities() const { return communities_; }

  // Which of them has `position`, which must be in the scope.
  uint32_t Locate(Position position) const;

 private:
  std::vector<Community> communities_;
  // For all pieces, from left to right.
  std::vector<Position> piece_ends_;
  std::vector<uint32_t> piece_owners_;
};

// The positions of a community, with neighboring pieces joined.
std::vector<Range> RangesOf(const CommunityTree& tree, const Community& community);

}  // namespace coterie
