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
  constexpr uint32_t kSquaredTagsToSpend = 200;  // About half a millisecond on Last.fm.
  constexpr uint32_t kFewestExtra = 2;
  constexpr uint32_t kMostExtra = 32;
  const uint32_t tags = Size32(query.tags);
  return limit + std::clamp(kSquaredTagsToSpend / tags / tags, kFewestExtra, kMostExtra);
}

class GroupFinder {
 public:
  GroupFinder(const GroupIndex& index, const GroupQuery& query, const Holdings& holdings,
              Workspace& workspace)
      : undirected_(index.network.undirected),
        query_(query),
        holdings_(holdings),
        workspace_(workspace),
        neighborhood_(index.network.follows, holdings, query, workspace),
        contacts_(workspace, undirected_.size(), kUsualContacts) {}

  void AddPublishedGroup(SeedUser seed) {
    neighborhood_.Explore(seed.user);
    Add(seed, PublishedTree(Pruning::kUseless));
  }

  void AddImprovedGroups(SeedUser seed, bool score_is_exact) {
    // The published tree's search may cross the whole network.
    const bool from_published_too = groups_.empty() && is_small_network();
    from_published_too ? neighborhood_.Explore(seed.user) : neighborhood_.ExploreNotable(seed.user);
    if (!score_is_exact) seed.score = neighborhood_.SeedScore();
    Add(seed, GreedyTree(undirected_, neighborhood_, holdings_, query_, contacts_));
    if (from_published_too) Add(seed, PublishedTree(Pruning::kCostly));
  }

  bool HasCoveredAllTags() const {
    return std::ranges::any_of(
        groups_, [&](const Group& group) { return group.quality.covered == query_.tags.size(); });
  }

  bool is_small_network() const {
    return undirected_.entries.size() <= workspace_.budget().small_network_links;
  }

  bool IsOverBudget() const {
    return !is_small_network() && neighborhood_.links_read() > workspace_.budget().seed_links;
  }

  // One person is the smallest group, but if they follow nobody of note they are a poor seed.
  void AddSingleUsers(uint32_t count) {
    std::vector<std::pair<GroupQuality, Vertex>> singles;
    singles.reserve(holdings_.known().size());
    for (const auto& [user, holder] : holdings_.known().entries()) {
      if (holder != nullptr)
        singles.emplace_back(GroupQuality{holder->count, GroupScore(query_, holder->relevance, 1)},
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
        neighborhood_.ExploreNotable(group.seed.user);
        group.seed.score = neighborhood_.SeedScore();
      }
      for (const Member& member : group.tree)
        group.holdings.emplace_back(holdings_[member.user].begin(), holdings_[member.user].end());
    }
    return std::move(groups_);
  }

 private:
  static constexpr size_t kUsualContacts = 4096;

  GroupTree PublishedTree(Pruning pruning) const {
    GroupTree tree = SteinerTree(undirected_, ChooseTerminals(neighborhood_, query_), workspace_);
    Prune(tree, holdings_, query_, pruning);
    return tree;
  }

  void Add(SeedUser seed, GroupTree tree) {
    const GroupQuality quality = QualityOf(tree, holdings_, query_);
    groups_.push_back({.seed = seed, .tree = std::move(tree), .quality = quality});
  }

  const UserLinks& undirected_;
  const GroupQuery& query_;
  const Holdings& holdings_;
  Workspace& workspace_;
  Neighborhood neighborhood_;
  LocalMap<Contact> contacts_;
  std::vector<Group> groups_;
};

}  // namespace

absl::StatusOr<Groups> FindGroups(const GroupIndex& index, const GroupQuery& query,
                                  GroupMethod method, uint32_t limit, Workspace& workspace,
                                  const StopCheck& stop) {
  const bool is_best = method == GroupMethod::kBest;
  ASSIGN_OR_RETURN(const Heads heads, ReadHeads(index.lists, query));
  // The published method looks at every holder in reach, and to load them all is then quicker.
  Holdings holdings(index, query, is_best ? workspace.budget().holders : SIZE_MAX, workspace);
  RETURN_IF_ERROR(holdings.Load(heads));
  GroupFinder finder(index, query, holdings, workspace);
  if (!is_best) {
    ASSIGN_OR_RETURN(const Seeds seeds,
                     FindSeeds(index.lists, query, heads, limit, UINT64_MAX, workspace, stop));
    for (const SeedUser& seed : seeds.users) {
      RETURN_IF_ERROR(stop());
      finder.AddPublishedGroup(seed);
    }
    return Groups{.groups = std::move(finder).Finish(), .entries_read = seeds.entries_read};
  }

  // The budget may cost a little score, but never a tag: then the search is run again to its end.
  const uint64_t budget =
      finder.is_small_network() ? UINT64_MAX : workspace.budget().list_entries * query.tags.size();
  Seeds seeds;
  for (const uint64_t max_entries : {budget, UINT64_MAX}) {
    ASSIGN_OR_RETURN(seeds, FindSeeds(index.lists, query, heads, SeedsToTry(query, limit),
                                      max_entries, workspace, stop));
    for (size_t rank = 0; rank < seeds.users.size() && (rank < limit || !finder.IsOverBudget());
         ++rank) {
      RETURN_IF_ERROR(stop());
      finder.AddImprovedGroups(seeds.users[rank], seeds.are_exact);
    }
    if (seeds.are_exact || finder.HasCoveredAllTags()) break;
  }
  finder.AddSingleUsers(limit);
  finder.KeepBestDistinct(limit);
  return Groups{.groups = std::move(finder).Finish(), .entries_read = seeds.entries_read};
}

}  // namespace coterie
