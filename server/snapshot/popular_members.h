#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "common/index/community_tree.h"

namespace coterie {

// The few most popular vertices under each node of a tree. Immutable.
class PopularMembers {
 public:
  static constexpr uint32_t kCount = 5;

  // `popularity` is by vertex. Of two equals, the one that the input named first wins.
  PopularMembers(std::span<const float> popularity, const CommunityTree& tree);

  // The kCount most popular under any of `nodes`, which must not overlap, the most popular first.
  std::vector<Vertex> Under(std::span<const Node> nodes) const;

 private:
  using Ranks = std::array<uint32_t, kCount>;  // Ascending, and filled up with kNone.

  static Ranks Best(const Ranks& a, const Ranks& b);

  std::vector<Vertex> by_rank_;
  std::vector<Ranks> best_ranks_;  // By node.
};

}  // namespace coterie
