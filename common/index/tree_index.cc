#include "common/index/tree_index.h"

#include <algorithm>
#include <utility>

namespace coterie {

void TreeIndex::AddNode(Node node, float scale, std::span<float> sum) const {
  const Range range = tree.range(node);
  if (range.size() >= NodeSummaries::kMinSize) {
    AddScaled(summaries.sums.subspan(summaries.rows[node] * sum.size(), sum.size()), scale, sum);
    return;
  }
  for (Position position = range.begin; position < range.end; ++position)
    vectors.Add(position, scale, sum);
}

NodeSummaries::Ranks TreeIndex::MostPopular(std::span<const Node> nodes) const {
  NodeSummaries::Ranks best{};
  best.fill(kNone);
  for (const Node node : nodes) {
    const Range range = tree.range(node);
    for (uint32_t rank : range.size() >= NodeSummaries::kMinSize
                             ? std::span<const uint32_t>(summaries.popular[summaries.rows[node]])
                             : graph.popularity_ranks.subspan(range.begin, range.size())) {
      if (rank >= best.back()) continue;
      for (uint32_t& kept : best) rank = std::max(rank, std::exchange(kept, std::min(kept, rank)));
    }
  }
  return best;
}

}  // namespace coterie
