#include "server/snapshot/tree_vectors.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/base/sequences.h"
#include "common/graph/graph.h"
#include "common/vectors/vector_kernels.h"

namespace coterie {
namespace {

constexpr uint32_t kMinStoredSize = 5;

}  // namespace

TreeVectors::TreeVectors(Matrix vectors, const CommunityTree& tree)
    : tree_(tree),
      vectors_(std::move(vectors)),
      inverse_lengths_(vectors_.rows()),
      sum_rows_(tree.node_count(), kNone) {
  for (Vertex vertex = 0; vertex < vectors_.rows(); ++vertex) {
    const float square = Dot(vectors_[vertex], vectors_[vertex]);
    inverse_lengths_[vertex] = square > 0 ? 1 / std::sqrt(square) : 0;
  }
  uint32_t rows = 0;
  for (Node node = 0; node < tree.node_count(); ++node) {
    if (tree.size(node) >= kMinStoredSize) sum_rows_[node] = rows++;
  }
  sums_ = Matrix(rows, dimensions());
  for (Node node = tree.node_count(); node-- > 0;) {
    if (sum_rows_[node] == kNone) continue;
    AddNode(CommunityTree::left(node), 1, sums_[sum_rows_[node]]);
    AddNode(tree.right(node), 1, sums_[sum_rows_[node]]);
  }
}

void TreeVectors::AddNode(Node node, float scale, std::span<float> sum) const {
  if (sum_rows_[node] != kNone) {
    AddScaled(sums_[sum_rows_[node]], scale, sum);
    return;
  }
  const Range range = tree_.range(node);
  for (Position position = range.begin; position < range.end; ++position)
    AddScaled((*this)[position], scale, sum);
}

std::vector<Position> TreeVectors::Nearest(std::span<const float> vector, uint32_t count) const {
  std::vector<float> dots(vectors_.rows());
  Dots(vector, vectors_.values(), dots);
  std::vector<Arc> nearest(dots.size());
  for (Vertex vertex = 0; vertex < dots.size(); ++vertex) {
    nearest[vertex] = {tree_.position(vertex), dots[vertex] * inverse_lengths_[vertex]};
  }
  KeepFirst(nearest, count, Heavier);
  std::vector<Position> positions(nearest.size());
  std::ranges::transform(nearest, positions.begin(), &Arc::target);
  return positions;
}

}  // namespace coterie
