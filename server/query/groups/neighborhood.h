#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/containers/local_map.h"
#include "server/query/groups/holdings.h"
#include "server/query/workspace.h"

namespace coterie {

// The holders within some hops of a seed, along whom each follows. One serves seed after seed.
class Neighborhood {
 public:
  struct Neighbor {
    Vertex user = 0;
    uint32_t hops = 0;
    const Holder* holder = nullptr;
  };

  // The arguments must outlive this.
  Neighborhood(const UserLinks& follows, const Holdings& holdings, const GroupQuery& query,
               Workspace& workspace)
      : follows_(follows),
        holdings_(holdings),
        query_(query),
        previous_(workspace, follows.size(), kUsualUsers) {}

  // Finds all holders in reach.
  void Explore(Vertex seed) { Search(seed, /*only_notable=*/false); }

  // May overlook holders who are not notable, but never one who would raise the seed's score.
  void ExploreNotable(Vertex seed);

  Vertex seed() const { return previous_.entries()[0].key; }

  // The nearest first.
  std::span<const Neighbor> holders() const { return holders_; }

  // The tags that they hold.
  TagSet tags() const { return tags_; }

  // True of the holders, and of those on the paths to them.
  bool contains(Vertex user) const { return previous_.contains(user); }

  // The user before this one on a shortest path from the seed.
  Vertex previous(Vertex user) const { return previous_.Get(user); }

  // As SeedUser::score.
  double SeedScore() const;

  // For all seeds so far.
  uint64_t links_read() const { return links_read_; }

 private:
  static constexpr size_t kUsualUsers = 6000;

  void Search(Vertex seed, bool only_notable);
  void ReachFollowed(size_t begin, bool only_notable);
  void AddHolders(size_t begin, uint32_t hops, bool only_notable);
  std::array<double, kMaxQueryTags> BestValues() const;

  const UserLinks& follows_;
  const Holdings& holdings_;
  const GroupQuery& query_;
  LocalMap<Vertex> previous_;  // In the order of a breadth-first search.
  std::vector<std::span<const Arc>> rows_;

  std::vector<Neighbor> holders_;
  TagSet tags_ = 0;
  uint64_t links_read_ = 0;
};

}  // namespace coterie
