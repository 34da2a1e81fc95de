#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/index/community_tree.h"
#include "common/index/tree_index.h"
#include "common/vectors/matrix.h"
#include "server/query/personalized/chromosome.h"
#include "server/query/personalized/mmr_ranker.h"

namespace coterie {

// Kendall's tau-b between `ranks` and 0, 1, 2, ...; 0 when all of them tie.
double KendallTau(std::span<const uint32_t> ranks);

// Scores chromosomes for one need: how well browsing their communities meets the vertices nearest
// to the need in their true order (equations 7 to 9). It reuses its memory, so each thread needs
// its own. The arguments must outlive it.
class FitnessEvaluator {
 public:
  FitnessEvaluator(const TreeIndex& index, std::span<const float> need,
                   std::span<const Position> nearest, double relevance_weight);

  // From -1 to 1.
  double operator()(const Chromosome& chromosome);

 private:
  void Decode(const Chromosome& chromosome);
  void ComputeVectors();

  const CommunityTree& tree_;
  const TreeIndex& index_;
  std::span<const Position> nearest_;
  MmrRanker ranker_;

  std::vector<Node> nodes_;        // Of each community, ascending, so the root is first.
  std::vector<uint32_t> outer_;    // For each community, the one that it was cut out of.
  std::vector<uint32_t> holders_;  // For each of `nearest_`, its community.
  std::vector<uint32_t> ranks_;
  Matrix communities_;
};

}  // namespace coterie
