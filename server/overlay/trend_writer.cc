#include "server/overlay/trend_writer.h"

#include <algorithm>

namespace coterie {

void TrendWriter::Replace(const Reaction& before, const Reaction& now, Sequence sequence) {
  if (!overlay_.stored().related.ok()) return;
  const Trend& stored = overlay_.stored().related->trend;
  if (stored.bestsellers.empty()) return;
  const float gain = stored.WeightOf(now) - stored.WeightOf(before);
  if (gain == 0) return;
  const auto likes_of = [&](uint32_t item) { return overlay_.TrendOf(item, kLatestSequence); };
  const uint32_t item = now.target;
  const float likes = std::max(0.0F, likes_of(item) + gain);
  overlay_.trend.Add(item, sequence, likes);

  const std::span<const uint32_t> best = overlay_.BestsellersAt(kLatestSequence);
  if (likes <= bar_ && gain > 0) return;
  if (std::ranges::find(best, item) != best.end()) {
    bar_ = std::min(bar_, likes);
    return;
  }
  const auto least = std::ranges::min_element(best, {}, likes_of);
  bar_ = likes_of(*least);
  if (likes <= bar_) return;
  std::vector<uint32_t> next(best.begin(), best.end());
  next[least - best.begin()] = item;
  overlay_.bestsellers.Add(0, sequence, std::move(next));
}

}  // namespace coterie
