#pragma once

#include <span>
#include <vector>

#include "server/query/groups/holdings.h"
#include "server/query/local_map.h"

namespace coterie {

// The users within some hops of a seed, along whom each follows. One serves seed after seed.
class Neighborhood {
 public:
  struct Neighbor {
    Vertex user = 0;
    uint32_t hops = 0;
    const Holder* holder = nullptr;
  };

  // The arguments must outlive this.
  Neighborhood(const UserLinks& follows, const Holdings& holdings, Workspace& workspace)
      : follows_(follows), holdings_(holdings), previous_(workspace, follows.size(), kUsualUsers) {}

  void Explore(Vertex seed, uint32_t max_hops);

  Vertex seed() const { return previous_.entries()[0].key; }

  // Those who hold any of the query's tags, the nearest first.
  std::span<const Neighbor> holders() const { return holders_; }

  // The tags that they hold.
  TagSet tags() const { return tags_; }

  bool contains(Vertex user) const { return previous_.contains(user); }

  // The user before this one on a shortest path from the seed.
  Vertex previous(Vertex user) const { return previous_.Get(user); }

  // As SeedUser::score.
  double SeedScore(const GroupQuery& query) const;

 private:
  static constexpr size_t kUsualUsers = 8192;

  void ReachFollowed(Vertex user);

  const UserLinks& follows_;
  const Holdings& holdings_;
  LocalMap<Vertex> previous_;  // In the order of a breadth-first search.
  std::vector<Neighbor> holders_;
  TagSet tags_ = 0;
};

}  // namespace coterie
