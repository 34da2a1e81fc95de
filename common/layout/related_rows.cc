#include "common/layout/related_rows.h"

#include <cfloat>
#include <numeric>

namespace coterie {

void WeighOnlyTagged(std::span<Arc> known) {
  float least = FLT_MAX;
  for (const Arc& item : known) least = item.weight > 0 ? std::min(least, item.weight) : least;
  for (Arc& item : known) {
    if (item.weight == kOnlyTagged) item.weight = least == FLT_MAX ? 1 : least;
  }
}

std::vector<uint32_t> InOrderOfTime(std::span<const Arc> known, std::span<const Micros> times) {
  std::vector<uint32_t> history = Iota(known.size());
  std::ranges::sort(history, {}, [&](uint32_t place) { return std::pair(times[place], place); });
  for (uint32_t& place : history) place = known[place].target;
  return history;
}

std::vector<float> ApprovalOf(const Reactions& reactions, std::span<const uint32_t> user_counts) {
  // Each item starts with so many users who judge as all do on the whole.
  constexpr double kUsersOfThePrior = 5;
  // Chosen on MovieLens, with the one of LessDislikes. More begins to hide high-rated films too.
  constexpr double kExponent = 8;
  const auto all_dislikes =
      static_cast<double>(std::ranges::count(reactions.entries, Sense::kDislike, &Reaction::sense));
  if (all_dislikes == 0) return {};
  std::vector<float> approval(user_counts.size());
  for (const Reaction& reaction : reactions.entries)
    approval[reaction.target] += reaction.sense == Sense::kDislike ? 1 : 0;
  const double usual =
      all_dislikes / std::accumulate(user_counts.begin(), user_counts.end(), all_dislikes);
  for (size_t item = 0; item < approval.size(); ++item) {
    const double dislikes = approval[item];
    const double share =
        (dislikes + (usual * kUsersOfThePrior)) / (dislikes + user_counts[item] + kUsersOfThePrior);
    approval[item] = static_cast<float>(std::pow(1 - share, kExponent));
  }
  approval.push_back(static_cast<float>(std::pow(1 - usual, kExponent)));
  return approval;
}

std::span<const Arc> ItemsAround(std::span<const Arc> known, uint32_t item) {
  // Someone with more says little about any one of them.
  constexpr size_t kMaxItemsOfAUser = 500;
  if (known.size() <= kMaxItemsOfAUser) return known;
  const size_t place = std::ranges::lower_bound(known, item, {}, &Arc::target) - known.begin();
  const size_t first = place - std::min(place, kMaxItemsOfAUser / 2);
  return known.subspan(std::min(first, known.size() - kMaxItemsOfAUser), kMaxItemsOfAUser);
}

}  // namespace coterie
