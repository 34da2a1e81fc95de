#include "server/query/members/trending.h"

#include <algorithm>

#include "common/containers/local_map.h"

namespace coterie {
namespace {

struct Uptake {
  uint32_t item = 0;
  uint32_t likes = 0;
  RecentLikes recent;
};

std::vector<Arc> TrendsOf(std::span<const Uptake> uptakes) {
  RecentLikes most;
  for (const Uptake& one : uptakes) most.logarithm = std::max(most.logarithm, one.recent.logarithm);
  double all_recent = 0;
  double all_likes = 0;
  std::vector<Arc> trends;
  trends.reserve(uptakes.size());
  for (const Uptake& one : uptakes) {
    const double recent = one.recent.logarithm > 0 && one.likes > 0 ? one.recent.Over(most) : 0;
    trends.push_back({one.item, static_cast<float>(recent)});
    all_recent += recent;
    all_likes += one.likes;
  }
  for (size_t i = 0; i < trends.size() && all_recent > 0; ++i)
    trends[i].weight = static_cast<float>(
        std::max(0.0, (trends[i].weight / all_recent) - (uptakes[i].likes / all_likes)));
  return trends;
}

}  // namespace

std::vector<Arc> TrendsOfItems(const ItemUsers& known, const RelatedItems& related,
                               std::span<const Arc> items) {
  std::vector<Uptake> uptakes;
  uptakes.reserve(items.size());
  for (const Arc& item : items)
    uptakes.push_back(
        {item.target, related.user_count(item.target), known.recent_likes(item.target)});
  return TrendsOf(uptakes);
}

std::vector<Arc> TrendsAmongUsers(
    std::span<const Arc> users, absl::FunctionRef<std::span<const Arc>(uint32_t)> likes_of,
    absl::FunctionRef<std::span<const Reaction>(uint32_t)> reactions_of, uint32_t items,
    Workspace& workspace) {
  LocalMap<Uptake> by_item(workspace, items);
  size_t read = 0;
  for (size_t i = 0; i < users.size() && read < workspace.budget().likes_of_members; ++i) {
    const std::span<const Arc> likes = likes_of(users[i].target);
    const std::vector<Micros> times = TimesOf(likes, reactions_of(users[i].target));
    for (size_t like = 0; like < likes.size(); ++like) {
      Uptake& uptake = by_item[likes[like].target];
      uptake.item = likes[like].target;
      ++uptake.likes;
      if (times[like] != kNoTime) uptake.recent.Add({uptake.item, Sense::kLike, times[like]});
    }
    read += 1 + likes.size();
  }
  std::vector<Uptake> uptakes;
  for (const auto& [item, uptake] : by_item.entries()) {
    if (uptake.likes > 1) uptakes.push_back(uptake);  // One would tell what one member likes.
  }
  std::ranges::stable_sort(uptakes, std::greater(), &Uptake::likes);
  return TrendsOf(uptakes);
}

}  // namespace coterie
