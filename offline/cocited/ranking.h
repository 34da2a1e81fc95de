#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/index/community_set.h"

namespace coterie {

// How often each vertex is cited, and what that leads one to expect.
class CitationRates {
 public:
  // `links` must outlive this.
  explicit CitationRates(const Graph& links);

  uint32_t citers(Vertex vertex) const { return citers_[vertex]; }

  // The log of how many of those who cite anything there are for each who cites `vertex`.
  double Rarity(Vertex vertex) const;

  // The mean, over the pairs of `core`, of the `followers` who cite both, over the number that
  // chance would give. 1 for a core of one. `is_perfect` spares looking their links up.
  double Lift(std::span<const Arc> core, std::span<const Arc> followers, bool is_perfect) const;

 private:
  const Graph& links_;
  std::vector<uint32_t> citers_;
  double citing_ = 0;
};

// Lift alone would put first whatever two vertices happen to share.
double Informativeness(double lift, size_t followers);

// Orders the communities of DescribeCoCited by informativeness. That of each is halved for each
// more informative core that has its members too, weighed by their rarity.
CoCitedRanking RankCoCited(const CommunitySet& set, const CitationRates& rates);

}  // namespace coterie
