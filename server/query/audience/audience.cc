#include "server/query/audience/audience.h"

#include <algorithm>
#include <cmath>

#include "common/layout/related_rows.h"
#include "common/ranking/walks.h"

namespace coterie {
namespace {

// The first four were chosen together on hidden likes of Last.fm, Beauty, Gowalla and Yelp2018.
struct AudienceSettings {
  static constexpr size_t kItemsLikeAnOffer = 300;
  // An item's common users count by its own number to the power of minus this, with a few more for
  // one that has hardly any.
  static constexpr float kPopularityExponent = 0.7F;
  static constexpr float kPriorUsers = 10;
  static constexpr float kCosineFloor = 0.05F;  // For an item that the vectors know nothing of.
  // So many users come from the nearest items. Only a list that goes on pays for a wider search.
  static constexpr uint32_t kFirstUsers = 1000;
  static constexpr size_t kWiderSearch = 50;
};

// Adds the paths through an even sample of the item's users, which takes about `links`.
void AddCommonUsers(const AudienceSource& source, const Arc& item, size_t links,
                    LocalMap<float>& paths) {
  constexpr size_t kItemsOfAUser = 40;  // Those of an item are more active than most.
  const std::span<const uint32_t> users = source.users_of_items[item.target];
  const size_t step = 1 + (users.size() * kItemsOfAUser / links);
  const float of_one =
      item.weight * static_cast<float>(step) / std::sqrt(static_cast<float>(users.size()));
  for (size_t i = 0; i < users.size(); i += step) {
    const std::span<const Arc> own = source.items_of_users[users[i]];
    const float weight = of_one / std::sqrt(static_cast<float>(own.size()));
    for (const Arc& other : ItemsAround(own, item.target))
      paths[other.target] += other.target == item.target ? 0 : weight;
  }
  if (!users.empty()) return;
  for (const Arc& other : source.related.neighbors[item.target])
    paths[other.target] += item.weight * other.weight *
                           std::sqrt(static_cast<float>(source.related.user_count(other.target)));
}

// The most alike first.
std::vector<Arc> ItemsLike(const AudienceSource& source, const Offer& offer, Workspace& workspace) {
  using Settings = AudienceSettings;
  const size_t links = workspace.budget().walk_links;
  const std::span<const Arc> starts = Prefix(offer.items, Settings::kItemsLikeAnOffer);
  LocalMap<float> paths(workspace, source.users_of_items.size(), links / 4);
  for (const Arc& item : starts) AddCommonUsers(source, item, links / starts.size(), paths);
  std::vector<Arc> items;
  items.reserve(paths.size());
  for (const auto& [item, weight] : paths.entries()) {
    const auto users = static_cast<float>(source.related.user_count(item));
    if (weight > 0)
      items.push_back(
          {item, weight * std::pow(users + Settings::kPriorUsers, -Settings::kPopularityExponent)});
  }
  KeepHeaviest(items, Settings::kItemsLikeAnOffer);
  for (Arc& item : items) {
    // The power of 1.5 keeps many slight ties from outweighing a close one.
    item.weight *= std::sqrt(item.weight);
    if (offer.cosine)
      item.weight *= Settings::kCosineFloor + std::max(0.0F, offer.cosine(item.target));
  }
  KeepHeaviest(items, items.size());
  return items;
}

// It reads the users of as many of `items` as fit in `links`, and some of the first in any case.
std::vector<Suggestion> UsersOf(const AudienceSource& source, std::span<const Arc> items,
                                size_t links, absl::FunctionRef<bool(uint32_t)> shows,
                                uint32_t count, Workspace& workspace) {
  std::vector<std::pair<Arc, std::span<const uint32_t>>> rows;
  size_t read = 0;
  for (const Arc& item : items) {
    std::span<const uint32_t> users = source.users_of_items[item.target];
    if (rows.empty()) users = users.last(std::min(users.size(), links / 2));
    if (read + users.size() > links) continue;
    read += users.size();
    rows.emplace_back(item, users);
  }
  struct Sum {
    float score = 0;
    uint32_t first_item = kNone;  // And so the most alike.
  };
  LocalMap<Sum> sums(workspace, source.items_of_users.size(), read);
  for (const auto& [item, users] : rows) {
    for (const uint32_t user : users) {
      Sum& sum = sums[user];
      sum = {sum.score + item.weight, sum.first_item == kNone ? item.target : sum.first_item};
    }
  }
  std::vector<Arc> best;
  best.reserve(sums.size());
  // Someone who has much has some of everything.
  for (const auto& [user, sum] : sums.entries()) {
    const auto known = static_cast<float>(1 + source.stored_items_of_users.RowOrEmpty(user).size());
    best.push_back({user, sum.score * std::sqrt(ColumnWeight(known))});
  }
  KeepHeaviestShown(best, count, shows);
  const double most = TotalWeight(items);
  std::vector<Suggestion> users;
  users.reserve(best.size());
  for (const Arc& user : best)
    users.push_back({user.target, user.weight / most, sums.Get(user.target).first_item});
  return users;
}

// Those, and after them the items one step further, which together weigh as much.
std::vector<Arc> Widened(const RelatedItems& related, std::vector<Arc> items,
                         Workspace& workspace) {
  Arrivals arrivals(workspace, related.neighbors.size());
  WalkRelatedItems(related, items, workspace.budget().walk_links, arrivals);
  std::vector<Arc> further;
  for (const auto& [item, arrival] : arrivals.entries()) further.push_back({item, arrival.chance});
  KeepHeaviest(further, further.size());
  const double scale = TotalWeight(items) / TotalWeight(further);
  for (const Arc& item : further)
    items.push_back({item.target, static_cast<float>(item.weight * scale)});
  return items;
}

}  // namespace

std::vector<Suggestion> RankAudience(const AudienceSource& source, const Offer& offer,
                                     absl::FunctionRef<bool(uint32_t)> shows, uint32_t count,
                                     Workspace& workspace) {
  const std::vector<Arc> alike = offer.is_like_them
                                     ? std::vector(offer.items.begin(), offer.items.end())
                                     : ItemsLike(source, offer, workspace);
  const size_t links = workspace.budget().audience_links;
  std::vector<Suggestion> users = UsersOf(
      source, alike, links, shows, std::min(count, AudienceSettings::kFirstUsers), workspace);
  if (users.size() == count) return users;

  absl::flat_hash_set<uint32_t> listed;
  for (const Suggestion& user : users) listed.insert(user.entity);
  const double last = users.empty() ? 1 : users.back().score;
  const auto is_new = [&](uint32_t user) { return !listed.contains(user) && shows(user); };
  for (Suggestion user :
       UsersOf(source, Widened(source.related, alike, workspace),
               AudienceSettings::kWiderSearch * links, is_new, count - Size32(users), workspace)) {
    user.score *= last;
    users.push_back(user);
  }
  return users;
}

}  // namespace coterie
