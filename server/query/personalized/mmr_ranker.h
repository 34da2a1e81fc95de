#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/vectors/matrix.h"

namespace coterie {

// Picks communities as a reader would browse them (equation 7): next comes the one that is most
// relevant to the need, and least like those already seen. One MmrRanker serves many partitions.
class MmrRanker {
 public:
  // `need` has length 1, and must outlive this.
  MmrRanker(std::span<const float> need, double relevance_weight)
      : need_(need), relevance_weight_(static_cast<float>(relevance_weight)) {}

  // `communities` has a row of length 1 for each, and must stay as it is until the last Next.
  void Start(const Matrix& communities);

  // Call at most once for each community.
  uint32_t Next();

  float relevance(uint32_t community) const { return relevance_[community]; }

 private:
  std::span<const float> need_;
  float relevance_weight_;

  const Matrix* communities_ = nullptr;
  std::vector<float> relevance_;
  std::vector<float> redundancy_;  // The sum of cosines with those seen.
  std::vector<float> cosines_;
  std::vector<uint32_t> unseen_;
  uint32_t last_ = 0;
};

}  // namespace coterie
