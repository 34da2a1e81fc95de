#include "server/snapshot/popular_members.h"

#include <algorithm>
#include <functional>

#include "common/base/sequences.h"

namespace coterie {

PopularMembers::Ranks PopularMembers::Best(const Ranks& a, const Ranks& b) {
  Ranks best{};
  for (size_t i = 0, j = 0; i + j < kCount;) {
    uint32_t& next = best[i + j];
    next = a[i] < b[j] ? a[i++] : b[j++];
  }
  return best;
}

PopularMembers::PopularMembers(std::span<const float> popularity, const CommunityTree& tree)
    : by_rank_(Iota(popularity.size())), best_ranks_(tree.node_count()) {
  std::ranges::stable_sort(by_rank_, std::greater(),
                           [&](Vertex vertex) { return popularity[vertex]; });
  const std::vector<uint32_t> ranks = Inverse(by_rank_);
  for (Node node = tree.node_count(); node-- > 0;) {
    if (tree.is_leaf(node)) {
      best_ranks_[node].fill(kNone);
      best_ranks_[node][0] = ranks[tree.vertex(tree.range(node).begin)];
    } else {
      best_ranks_[node] =
          Best(best_ranks_[CommunityTree::left(node)], best_ranks_[tree.right(node)]);
    }
  }
}

std::vector<Vertex> PopularMembers::Under(std::span<const Node> nodes) const {
  Ranks best{};
  best.fill(kNone);
  for (const Node node : nodes) {
    if (best_ranks_[node].front() < best.back()) best = Best(best, best_ranks_[node]);
  }
  std::vector<Vertex> vertices;
  vertices.reserve(kCount);
  for (const uint32_t rank : best) {
    if (rank != kNone) vertices.push_back(by_rank_[rank]);
  }
  return vertices;
}

}  // namespace coterie
