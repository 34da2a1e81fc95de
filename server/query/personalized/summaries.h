#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "common/index/tree_index.h"
#include "common/vectors/matrix.h"
#include "server/query/need/need.h"
#include "server/query/personalized/partition.h"

namespace coterie {

// How one community of a partition stands to a need.
struct Summary {
  uint32_t community = 0;
  double relevance = 0;
  double need_share = 0;
  std::vector<Arc> own;  // The need's positions in it, the heaviest first.
};

// The need as one row of length 1: the weighted mean of its vertices' vectors (equation 5).
Matrix NeedVector(const QuantizedVectors& vectors, const Need& need);

// One for each community: by their share of `need`, then by relevance, and then by size. With a
// `relevance_weight`, they are in the paper's order. `need` lies in the partition.
std::vector<Summary> Summarize(const TreeIndex& index, const Partition& partition, const Need& need,
                               std::span<const float> need_vector,
                               std::optional<double> relevance_weight);

}  // namespace coterie
