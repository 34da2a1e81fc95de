#include "server/evaluate/holdout.h"

#include <algorithm>
#include <functional>

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/ranking/calendar.h"

namespace coterie {

Holdout HoldOutLatest(const Rows<Arc>& likes, const Reactions& reactions, uint64_t seed) {
  constexpr size_t kFewestLikes = 3;
  constexpr size_t kLikesPerHeldOut = 10;
  Holdout split{.cutoffs = std::vector<Micros>(likes.size())};
  int64_t more_with_times = 0;
  for (uint32_t user = 0; user < likes.size(); ++user) {
    const std::span<const Arc> own = likes[user];
    const std::vector<Micros> times = TimesOf(own, reactions.RowOrEmpty(user));
    std::vector<uint32_t> latest = Iota(own.size());
    Random(seed, user).Shuffle(latest);
    std::ranges::stable_sort(latest, std::greater(), [&](uint32_t place) { return times[place]; });
    if (own.size() >= kFewestLikes) {
      more_with_times += times[latest.front()] > times[latest.back()] ? 1 : -1;
      latest.resize(std::max<size_t>(1, own.size() / kLikesPerHeldOut));
      split.cutoffs[user] = times[latest.back()];
    } else {
      latest.clear();
    }
    std::ranges::sort(latest);
    for (uint32_t place = 0; place < own.size(); ++place)
      (std::ranges::binary_search(latest, place) ? split.held_out : split.kept)
          .arcs.push_back(own[place]);
    split.kept.EndVertex();
    split.held_out.EndVertex();
  }
  split.by = more_with_times > 0 ? HeldOutBy::kTime : HeldOutBy::kChance;
  return split;
}

Holdout HoldOut(const Rows<Arc>& likes, const Reactions& reactions, uint64_t seed) {
  std::optional<CalendarSplit> split = SplitByCalendar(likes, reactions);
  if (!split) return HoldOutLatest(likes, reactions, seed);
  return {std::move(split->kept), std::move(split->held_out),
          std::vector(likes.size(), split->date), HeldOutBy::kDate};
}

}  // namespace coterie
