#include "server/query/groups/finder.h"

#include <algorithm>
#include <functional>
#include <set>
#include <utility>

#include "common/base/sequences.h"
#include "common/base/status.h"
#include "server/query/groups/greedy_tree.h"
#include "server/query/groups/neighborhood.h"
#include "server/query/groups/steiner_tree.h"

namespace coterie {
namespace {

// A tree's cost grows with the square of the tags, so a short query can afford many more seeds.
uint32_t SeedsToTry(const GroupQuery& query, uint32_t limit) {
  return limit + std::clamp(200 / Size32(query.tags) / Size32(query.tags), 2U, 32U);
}

class GroupFinder {
 public:
  GroupFinder(const GroupIndex& index, const GroupQuery& query, const Holdings& holdings,
              Neighborhood& scratch)
      : index_(index), query_(query), holdings_(holdings), neighborhood_(scratch) {}

  void AddPublishedGroup(SeedUser seed) {
    Explore(seed.user);
    Add(seed, PublishedTree(Pruning::kUseless));
  }

  void AddImprovedGroups(SeedUser seed, bool from_published_too) {
    Explore(seed.user);
    Add(seed, GreedyTree(index_.undirected, neighborhood_, holdings_, query_));
    if (from_published_too) Add(seed, PublishedTree(Pruning::kCostly));
  }

  // One person is the smallest group, but if they follow nobody of note they are a poor seed.
  void AddSingleUsers(uint32_t count) {
    std::vector<std::pair<GroupQuality, Vertex>> singles;
    singles.reserve(holdings_.holders().size());
    for (const auto& [user, holder] : holdings_.holders().entries()) {
      singles.emplace_back(GroupQuality{holder.count, GroupScore(query_, holder.relevance, 1)},
                           user);
    }
    KeepFirst(singles, count, [](const auto& a, const auto& b) {
      return a.first != b.first ? a.first > b.first : a.second < b.second;
    });
    for (const auto& [quality, user] : singles) Add({.user = user}, {{user}});
  }

  // Of groups with the same members, the one that was added first stays.
  void KeepBestDistinct(uint32_t count) {
    std::ranges::stable_sort(groups_, std::greater(), &Group::quality);
    std::set<std::vector<Vertex>> seen;
    std::erase_if(groups_, [&](const Group& group) {
      std::vector<Vertex> users(group.tree.size());
      std::ranges::transform(group.tree, users.begin(), &Member::user);
      std::ranges::sort(users);
      return seen.size() == count || !seen.insert(std::move(users)).second;
    });
  }

  std::vector<Group> Finish() && {
    for (Group& group : groups_) {
      if (group.seed.score == 0) {  // A single user, whom the search for seeds did not score.
        Explore(group.seed.user);
        group.seed.score = neighborhood_.SeedScore(query_);
      }
      for (const Member& member : group.tree)
        group.holdings.emplace_back(holdings_[member.user].begin(), holdings_[member.user].end());
    }
    return std::move(groups_);
  }

 private:
  void Explore(Vertex seed) {
    neighborhood_.Explore(index_.follows, holdings_, seed, query_.max_hops);
  }

  GroupTree PublishedTree(Pruning pruning) const {
    GroupTree tree = SteinerTree(index_.undirected, ChooseTerminals(neighborhood_, query_));
    Prune(tree, holdings_, query_, pruning);
    return tree;
  }

  void Add(SeedUser seed, GroupTree tree) {
    const GroupQuality quality = QualityOf(tree, holdings_, query_);
    groups_.push_back({.seed = seed, .tree = std::move(tree), .quality = quality});
  }

  const GroupIndex& index_;
  const GroupQuery& query_;
  const Holdings& holdings_;
  Neighborhood& neighborhood_;
  std::vector<Group> groups_;
};

}  // namespace

absl::StatusOr<Groups> FindGroups(const GroupIndex& index, const GroupQuery& query,
                                  GroupMethod method, uint32_t limit, const StopCheck& stop) {
  thread_local Holdings holdings;
  thread_local Neighborhood neighborhood;
  const bool is_best = method == GroupMethod::kBest;
  ASSIGN_OR_RETURN(const Heads heads, ReadHeads(index.lists, query));
  ASSIGN_OR_RETURN(const Seeds seeds, FindSeeds(index.lists, query, heads,
                                                is_best ? SeedsToTry(query, limit) : limit, stop));
  RETURN_IF_ERROR(holdings.Load(index.lists, query, heads));

  GroupFinder finder(index, query, holdings, neighborhood);
  for (size_t rank = 0; rank < seeds.users.size(); ++rank) {
    RETURN_IF_ERROR(stop());
    if (is_best) {
      finder.AddImprovedGroups(seeds.users[rank], /*from_published_too=*/rank == 0);
    } else {
      finder.AddPublishedGroup(seeds.users[rank]);
    }
  }
  if (is_best) {
    finder.AddSingleUsers(limit);
    finder.KeepBestDistinct(limit);
  }
  return Groups{.groups = std::move(finder).Finish(), .entries_read = seeds.entries_read};
}

}  // namespace coterie
