#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace coterie {

struct Placement {
  size_t group = 0;       // Where a vertex belongs.
  std::string community;  // Where a method put it.
};

// How well communities match groups, by the pairs of vertices that each puts together.
struct PairScores {
  double adjusted_rand = 0;
  double f1 = 0;
  double rand = 0;
  double jaccard = 0;
};

PairScores ScorePairs(const std::vector<Placement>& vertices);

}  // namespace coterie
