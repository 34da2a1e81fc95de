#include "server/query/personalized/mmr_ranker.h"

#include <algorithm>
#include <numeric>

#include "common/vectors/vector_kernels.h"

namespace coterie {

void MmrRanker::Start(const Matrix& communities) {
  communities_ = &communities;
  relevance_.resize(communities.rows());
  cosines_.resize(communities.rows());
  redundancy_.assign(communities.rows(), 0);
  unseen_.resize(communities.rows());
  std::iota(unseen_.begin(), unseen_.end(), 0);
  Dots(need_, communities.values(), relevance_);
}

uint32_t MmrRanker::Next() {
  const size_t seen = relevance_.size() - unseen_.size();
  if (seen > 0) {
    Dots((*communities_)[last_], communities_->values(), cosines_);
    for (size_t i = 0; i < cosines_.size(); ++i) redundancy_[i] += cosines_[i];
  }
  // With nothing seen yet, the most relevant comes first whatever the weight.
  const float gain = seen == 0 ? 1 : relevance_weight_;
  const float penalty = seen == 0 ? 0 : (1 - relevance_weight_) / static_cast<float>(seen);
  const auto best = std::ranges::max_element(
      unseen_, {}, [&](uint32_t i) { return (gain * relevance_[i]) - (penalty * redundancy_[i]); });
  last_ = *best;
  unseen_.erase(best);
  return last_;
}

}  // namespace coterie
