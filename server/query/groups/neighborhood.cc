#include "server/query/groups/neighborhood.h"

#include <algorithm>
#include <array>
#include <utility>

namespace coterie {

void Neighborhood::ReachFollowed(const UserLinks& follows, Vertex user) {
  size_t count = count_;
  for (const Arc& arc : follows[user]) {
    order_[count] = arc.target;
    previous_[count] = user;
    count += 1 - std::exchange(is_reached_[arc.target], 1);
  }
  count_ = static_cast<uint32_t>(count);
}

void Neighborhood::Explore(const UserLinks& follows, const Holdings& holdings, Vertex seed,
                           uint32_t max_hops) {
  for (const Vertex user : std::span(order_).first(count_)) is_reached_[user] = 0;
  if (const size_t room = size_t{follows.size()} + 1; order_.size() < room) {
    for (std::vector<uint32_t>* numbers : {&order_, &previous_, &places_}) numbers->resize(room);
    holders_.resize(room);
    is_reached_.resize(room);
  }
  order_[0] = seed;
  is_reached_[seed] = 1;
  count_ = 1;
  holder_count_ = 0;
  for (uint32_t hops = 0, next = 0; hops <= max_hops; ++hops) {
    for (const uint32_t end = count_; next < end; ++next) {
      const Vertex user = order_[next];
      places_[user] = next;
      const Holder* holder = holdings.holders().Find(user);
      holders_[holder_count_] = {user, hops, holder};
      holder_count_ += holder != nullptr ? 1 : 0;
      if (hops < max_hops) ReachFollowed(follows, user);
    }
  }
  tags_ = 0;
  for (const Neighbor& neighbor : holders()) tags_ |= neighbor.holder->tags;
}

double Neighborhood::SeedScore(const GroupQuery& query) const {
  std::array<double, kMaxQueryTags> values{};
  for (const Neighbor& neighbor : holders()) {
    for (const Holding& holding : neighbor.holder->holdings()) {
      values[holding.place] =
          std::max(values[holding.place], ValueAt(neighbor.hops, holding.relevance, query.alpha));
    }
  }
  double score = 0;
  for (const double value : values)
    score += value > 0 ? 1 + (value / static_cast<double>(query.tags.size() + 1)) : 0;
  return score;
}

}  // namespace coterie
