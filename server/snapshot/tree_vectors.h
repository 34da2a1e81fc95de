#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/index/community_tree.h"
#include "common/vectors/matrix.h"

namespace coterie {

// The vector of each vertex, and the sum of them under each node. A sum points the same way as a
// mean, and sums can be added and taken from each other. Immutable.
class TreeVectors {
 public:
  // `vectors` has a row for each vertex. `tree` must outlive this.
  TreeVectors(Matrix vectors, const CommunityTree& tree);

  uint32_t dimensions() const { return vectors_.columns(); }

  std::span<const float> operator[](Position position) const {
    return vectors_[tree_.vertex(position)];
  }

  // sum += scale * (the sum under `node`)
  void AddNode(Node node, float scale, std::span<float> sum) const;

  // The `count` vertices with the highest cosine to `vector`, the nearest first.
  std::vector<Position> Nearest(std::span<const float> vector, uint32_t count) const;

 private:
  const CommunityTree& tree_;
  Matrix vectors_;
  std::vector<float> inverse_lengths_;
  // Most nodes are tiny. Only the others have a stored sum, which saves most of the memory.
  Matrix sums_;
  std::vector<uint32_t> sum_rows_;  // By node; kNone where there is no stored sum.
};

}  // namespace coterie
