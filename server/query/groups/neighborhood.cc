#include "server/query/groups/neighborhood.h"

#include <algorithm>
#include <array>
#include <utility>

namespace coterie {

void Neighborhood::ReachFollowed(Vertex user) {
  const size_t before = previous_.size();
  for (const Arc& arc : follows_[user]) previous_.Insert(arc.target);
  for (auto& reached : previous_.entries().subspan(before)) reached.value = user;
  holdings_.Prefetch(previous_.entries().subspan(before));
}

void Neighborhood::Explore(Vertex seed, uint32_t max_hops) {
  previous_.Clear();
  previous_[seed] = kNone;
  holders_.clear();
  for (uint32_t hops = 0, next = 0; hops <= max_hops; ++hops) {
    // Whether a user is a holder is too random for a branch, so each is written and then counted.
    size_t count = holders_.size();
    holders_.resize(count + previous_.size() - next);
    for (const size_t end = previous_.size(); next < end; ++next) {
      const Vertex user = previous_.entries()[next].key;
      holders_[count] = {user, hops, holdings_.Find(user)};
      count += holders_[count].holder != nullptr ? 1 : 0;
      if (hops < max_hops) ReachFollowed(user);
    }
    holders_.resize(count);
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
