#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "common/index/tree_index.h"
#include "common/vectors/matrix.h"
#include "server/query/need/need.h"
#include "server/query/personalized/partition.h"
#include "server/query/visibility/visibility.h"
#include "server/query/workspace.h"

namespace coterie {

// What a reader is told about one community of a partition.
struct Summary {
  uint32_t community = 0;
  double relevance = 0;
  double need_share = 0;
  std::vector<std::string_view> labels;
  std::vector<Vertex> top_members;
};

// The need as one row of length 1: the weighted mean of its vertices' vectors (equation 5).
Matrix NeedVector(const QuantizedVectors& vectors, const Need& need);

// One for each community, in browsing order.
std::vector<Summary> Summarize(const TreeIndex& index, const Partition& partition, const Need& need,
                               std::span<const float> need_vector, double relevance_weight,
                               const Visibility& visibility, const std::vector<bool>& hidden_labels,
                               Workspace& workspace);

}  // namespace coterie
