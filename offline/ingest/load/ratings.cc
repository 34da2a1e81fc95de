#include "offline/ingest/load/ratings.h"

#include <algorithm>
#include <cmath>

namespace coterie {

std::optional<double> MiddleOfTheScale(std::span<const WaitingInterest> rows) {
  // Ones and twos mark what was chosen, and more than ten is a count or a sum.
  constexpr double kShortestScale = 3;
  constexpr double kLongestScale = 10;
  double top = 0;
  for (const WaitingInterest& row : rows) {
    if (row.is_rating) top = std::max<double>(top, std::ceil(row.weight));
  }
  if (top < kShortestScale || top > kLongestScale) return std::nullopt;
  return (1 + top) / 2;
}

}  // namespace coterie
