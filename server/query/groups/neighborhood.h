#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "server/query/groups/holdings.h"
#include "server/query/groups/query.h"

namespace coterie {

// The users within some hops of a seed, along whom each follows. It reuses its memory.
class Neighborhood {
 public:
  struct Neighbor {
    Vertex user = 0;
    uint32_t hops = 0;
    const Holder* holder = nullptr;
  };

  // `holdings` must stay as it is while this is in use.
  void Explore(const UserLinks& follows, const Holdings& holdings, Vertex seed, uint32_t max_hops);

  Vertex seed() const { return order_[0]; }

  // Those who hold any of the query's tags, the nearest first.
  std::span<const Neighbor> holders() const { return std::span(holders_).first(holder_count_); }

  // The tags that they hold.
  TagSet tags() const { return tags_; }

  bool contains(Vertex user) const { return is_reached_[user] != 0; }

  // The user before this one on a shortest path from the seed.
  Vertex previous(Vertex user) const { return previous_[places_[user]]; }

  // As SeedUser::score.
  double SeedScore(const GroupQuery& query) const;

 private:
  void ReachFollowed(const UserLinks& follows, Vertex user);

  // These have room for every user, so that a search can write first and count afterwards. Whether
  // a user is new is too random for a branch.
  std::vector<Vertex> order_;
  std::vector<Vertex> previous_;  // For each of `order_`.
  uint32_t count_ = 0;
  std::vector<Neighbor> holders_;
  uint32_t holder_count_ = 0;

  std::vector<uint16_t> is_reached_;  // By user.
  std::vector<uint32_t> places_;      // By user: where they are in `order_`.
  TagSet tags_ = 0;
};

}  // namespace coterie
