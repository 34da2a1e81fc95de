#include "server/query/personalized/fitness.h"

#include <algorithm>
#include <cmath>

#include "common/base/sequences.h"
#include "common/vectors/vector_kernels.h"

namespace coterie {

double KendallTau(std::span<const uint32_t> ranks) {
  double pairs = 0;
  double concordant = 0;
  double discordant = 0;
  for (size_t later = 1; later < ranks.size(); ++later) {
    for (const uint32_t earlier : ranks.first(later)) {
      ++pairs;
      concordant += earlier < ranks[later] ? 1 : 0;
      discordant += earlier > ranks[later] ? 1 : 0;
    }
  }
  const double untied = concordant + discordant;
  return untied == 0 ? 0 : (concordant - discordant) / std::sqrt(pairs * untied);
}

FitnessEvaluator::FitnessEvaluator(const TreeIndex& index, std::span<const float> need,
                                   std::span<const Position> nearest, double relevance_weight)
    : tree_(index.tree), index_(index), nearest_(nearest), ranker_(need, relevance_weight) {}

void FitnessEvaluator::Decode(const Chromosome& chromosome) {
  nodes_.assign(chromosome.begin(), chromosome.end());
  nodes_.push_back(CommunityTree::kRoot);
  std::ranges::sort(nodes_);
  outer_.assign(nodes_.size(), 0);
  for (uint32_t i = 1; i < nodes_.size(); ++i) {
    outer_[i] = i - 1;
    while (!tree_.Contains(nodes_[outer_[i]], nodes_[i])) outer_[i] = outer_[outer_[i]];
  }
  holders_.clear();
  for (const Position position : nearest_) {
    const Node leaf = tree_.leaf(position);
    auto holder =
        static_cast<uint32_t>(std::ranges::upper_bound(nodes_, leaf) - nodes_.begin() - 1);
    while (!tree_.Contains(nodes_[holder], leaf)) holder = outer_[holder];
    holders_.push_back(holder);
  }
}

void FitnessEvaluator::ComputeVectors() {
  if (communities_.rows() != nodes_.size())
    communities_ = Matrix(Size32(nodes_), index_.vectors.dimensions);
  std::ranges::fill(communities_.values(), 0);
  // A row holds its node's whole sum until the cuts below it, which come later, are taken out.
  for (uint32_t i = 0; i < nodes_.size(); ++i) {
    index_.AddNode(nodes_[i], 1, communities_[i]);
    if (i > 0) AddScaled(communities_[i], -1, communities_[outer_[i]]);
  }
  for (uint32_t i = 0; i < nodes_.size(); ++i) Normalize(communities_[i]);
}

double FitnessEvaluator::operator()(const Chromosome& chromosome) {
  Decode(chromosome);
  // Only the order among the holders matters. So browsing stops when one is left, and if there is
  // only one, it never starts.
  ranks_.assign(holders_.size(), kNone);
  const auto several_left = [&] {
    uint32_t waiting = kNone;
    for (size_t i = 0; i < holders_.size(); ++i) {
      if (ranks_[i] != kNone) continue;
      if (waiting != kNone && waiting != holders_[i]) return true;
      waiting = holders_[i];
    }
    return false;
  };
  if (!several_left()) return 0;
  ComputeVectors();
  ranker_.Start(communities_);
  for (uint32_t rank = 0; several_left(); ++rank) {
    const uint32_t community = ranker_.Next();
    for (size_t i = 0; i < holders_.size(); ++i) {
      if (holders_[i] == community) ranks_[i] = rank;
    }
  }
  return KendallTau(ranks_);
}

}  // namespace coterie
