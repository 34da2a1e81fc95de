#include "server/query/recommend/own_items.h"

#include <algorithm>
#include <functional>
#include <numeric>

#include "server/query/recommend/settings.h"

namespace coterie {

uint32_t DepthToMergeOwnItems(uint32_t count) {
  return count + RecommendSettings::kPlacesOfOwnItems;
}

void MergeOwnItems(const Taste& taste, std::span<const double> return_rates,
                   const Visibility& visibility, uint32_t count, std::vector<Suggestion>& found) {
  const std::vector<Micros> times = TimesOf(taste.own, taste.reactions);
  std::vector<uint32_t> latest = Iota(taste.own.size());
  std::ranges::stable_sort(latest, std::greater(), [&](uint32_t own) {
    return std::pair(times[own], taste.own[own].weight);
  });
  return_rates = Prefix(return_rates, latest.size());
  std::vector<double> chances(latest.size());
  for (size_t k = 0; k < latest.size(); ++k) {
    chances[latest[k]] = (k < return_rates.size() ? return_rates[k] : 0) +
                         (RecommendSettings::kLeastChanceOfAReturn / static_cast<double>(k + 1));
  }
  const double moves_on =
      std::max(RecommendSettings::kLeastChanceToMoveOn,
               1 - std::accumulate(return_rates.begin(), return_rates.end(), 0.0));
  std::vector<Suggestion> merged;
  for (uint32_t place = 0; place < found.size(); ++place) {
    const double chance = moves_on * RecommendSettings::kChanceOfTheFirst / (1 + (place / 2.0));
    const auto own = std::ranges::equal_range(taste.own, found[place].entity, {}, &Arc::target);
    if (own.empty()) {
      merged.emplace_back(found[place]).score = chance;
    } else if (place < RecommendSettings::kPlacesOfOwnItems) {
      chances[own.begin() - taste.own.begin()] += chance;
    }
  }
  for (size_t own = 0; own < chances.size(); ++own) {
    if (visibility.Shows(taste.own[own].target))
      merged.push_back({taste.own[own].target, std::min(1.0, chances[own]), kNone, Reason::kOwn});
  }
  std::ranges::stable_sort(merged, std::greater(), &Suggestion::score);
  merged.resize(std::min<size_t>(merged.size(), count));
  found = std::move(merged);
}

}  // namespace coterie
