#include "server/query/groups/finder.h"

#include <algorithm>
#include <functional>
#include <set>
#include <utility>

#include "common/base/sequences.h"
#include "common/base/status.h"
#include "server/query/groups/any_distance.h"
#include "server/query/groups/greedy_tree.h"
#include "server/query/groups/neighborhood.h"
#include "server/query/groups/settings.h"
#include "server/query/groups/shown_links.h"
#include "server/query/groups/steiner_tree.h"

namespace coterie {
namespace {

// A tree's cost grows with the square of the tags, so a short query can afford many more seeds.
uint32_t SeedsToTry(const GroupQuery& query, uint32_t limit) {
  const uint32_t tags = Size32(query.tags);
  return limit + std::clamp(TeamSettings::kSquaredTagsToSpend / tags / tags,
                            TeamSettings::kFewestExtraSeeds, TeamSettings::kMostExtraSeeds);
}

class GroupFinder {
 public:
  GroupFinder(const GroupIndex& index, const GroupQuery& query, const Holdings& holdings,
              Workspace& workspace)
      : shown_links_(index.network.undirected, *query.people, workspace),
        shown_follows_(index.network.follows, *query.people, workspace),
        undirected_(*shown_links_),
        query_(query),
        holdings_(holdings),
        workspace_(workspace),
        neighborhood_(*shown_follows_, holdings, query, workspace),
        contacts_(workspace, undirected_.size(), kUsualContacts) {}

  // These two pass over a seed who reaches no holder, as lists that are not exact may propose.
  void AddPublishedGroup(SeedUser seed, bool score_is_exact) {
    neighborhood_.Explore(seed.user);
    if (neighborhood_.tags() == 0) return;
    if (!score_is_exact) seed.score = neighborhood_.SeedScore();
    Add(seed, PublishedTree(Pruning::kUseless));
  }

  void AddImprovedGroups(SeedUser seed, bool score_is_exact) {
    // The published tree's search may cross the whole network.
    const bool from_published_too = groups_.empty() && is_small_network();
    if (from_published_too) {
      neighborhood_.Explore(seed.user);
    } else {
      neighborhood_.ExploreNotable(seed.user);
    }
    if (neighborhood_.tags() == 0) return;
    if (!score_is_exact) seed.score = neighborhood_.SeedScore();
    Add(seed, GreedyTree(undirected_, neighborhood_, holdings_, query_, contacts_));
    if (from_published_too) Add(seed, PublishedTree(Pruning::kCostly));
  }

  // Adds a group around each who is required. Returns those who cannot be joined with the others.
  std::vector<Vertex> AddAroundRequired(Pruning pruning) {
    const GroupTree joined =
        SteinerTree(undirected_, query_.required, workspace_, query_.required.size());
    std::vector<Vertex> unreachable = query_.required;
    for (const Member& member : joined) std::erase(unreachable, member.user);
    if (!unreachable.empty()) return unreachable;
    for (const Vertex seed : query_.required) {
      neighborhood_.Explore(seed);
      Add({seed, neighborhood_.SeedScore()}, PublishedTree(pruning));
    }
    return {};
  }

  // A new group's seed is that of the best so far with which it shares a member, or else a member.
  void AddAtAnyDistance(uint32_t count) {
    std::vector<GroupTree> starts;
    for (const Group& group : groups_) starts.push_back(group.tree);
    for (GroupTree& tree :
         FindAtAnyDistance(undirected_, holdings_, query_, starts, count, workspace_)) {
      const auto start = std::ranges::find_if(starts, [&](const GroupTree& other) {
        return std::ranges::find_first_of(tree, other, {}, &Member::user, &Member::user) !=
               tree.end();
      });
      const SeedUser seed =
          start != starts.end() ? groups_[start - starts.begin()].seed : SeedUser{tree[0].user};
      Add(seed, std::move(tree));
    }
  }

  // With a limit on the members, more seeds would seldom help.
  bool HasCoveredAllTags() const {
    return query_.max_members != kNone || std::ranges::any_of(groups_, [&](const Group& group) {
             return group.quality.covered == query_.tags.size();
           });
  }

  bool is_small_network() const {
    return undirected_.entry_count() <= workspace_.budget().small_network_links;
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

  void KeepBestSeeds(uint32_t count) {
    std::ranges::stable_sort(groups_, std::greater(),
                             [](const Group& group) { return group.seed.score; });
    groups_.resize(std::min<size_t>(count, groups_.size()));
  }

  // Of groups with the same members, the one that was added first stays.
  void KeepBestDistinct(uint32_t count) {
    std::ranges::stable_sort(groups_, std::greater(), &Group::quality);
    std::set<std::vector<Vertex>> seen;
    std::erase_if(groups_, [&](const Group& group) {
      return seen.size() == count || !seen.insert(UsersOf(group.tree)).second;
    });
  }

  std::vector<Group> Finish() && {
    for (Group& group : groups_) {
      if (group.seed.score == 0) {  // The search for seeds did not score them.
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
    std::vector<Vertex> terminals = ChooseTerminals(neighborhood_, query_);
    for (const Vertex user : query_.required) {
      if (std::ranges::count(terminals, user) == 0) terminals.push_back(user);
    }
    GroupTree tree = SteinerTree(undirected_, terminals, workspace_);
    Prune(tree, holdings_, query_, pruning);
    return tree;
  }

  void Add(SeedUser seed, GroupTree tree) {
    if (tree.size() > query_.max_members) Prune(tree, holdings_, query_, Pruning::kUseless);
    if (tree.size() > query_.max_members) return;
    const GroupQuality quality = QualityOf(tree, holdings_, query_);
    groups_.push_back({.seed = seed, .tree = std::move(tree), .quality = quality});
  }

  const ShownLinks shown_links_;
  const ShownLinks shown_follows_;
  const UserLinks& undirected_;
  const GroupQuery& query_;
  const Holdings& holdings_;
  Workspace& workspace_;
  Neighborhood neighborhood_;
  LocalMap<Contact> contacts_;
  std::vector<Group> groups_;
};

// The seeds that `lists` propose for one query.
class SeedSource {
 public:
  SeedSource(const TagListSource& lists, const GroupQuery& query, const Heads& heads,
             Workspace& workspace, const StopCheck& stop)
      : lists_(lists), query_(query), heads_(heads), workspace_(workspace), stop_(stop) {}

  // The lists know nothing of who is hidden.
  bool is_exact() const { return lists_.directory().is_exact && !query_.people->is_restricted(); }

  absl::StatusOr<Seeds> Best(uint32_t count, uint64_t max_entries) const {
    return FindSeeds(lists_, query_, heads_, count, max_entries, workspace_, stop_);
  }

  // A seed who reaches all the tags reaches the rarest, and its holders are always known.
  absl::StatusOr<Seeds> NearRarestTag(uint32_t count) const {
    const auto rarest = std::ranges::min_element(
        query_.tags, {}, [&](TagId tag) { return lists_.directory().size(tag, 0); });
    GroupQuery one = query_;
    one.tags = {*rarest};
    return FindSeeds(lists_, one, {heads_[rarest - query_.tags.begin()]}, count,
                     workspace_.budget().list_entries, workspace_, stop_);
  }

 private:
  const TagListSource& lists_;
  const GroupQuery& query_;
  const Heads& heads_;
  Workspace& workspace_;
  const StopCheck& stop_;
};

// Each of these two returns the entries of the lists that it read.
absl::StatusOr<uint64_t> AddInSeedOrder(const SeedSource& source, uint32_t limit,
                                        GroupFinder& finder, const StopCheck& stop) {
  ASSIGN_OR_RETURN(Seeds seeds, source.Best(limit, UINT64_MAX));
  if (!source.is_exact()) {
    ASSIGN_OR_RETURN(const Seeds more, source.NearRarestTag(limit));
    for (const SeedUser& seed : more.users) {
      if (std::ranges::count(seeds.users, seed.user, &SeedUser::user) == 0)
        seeds.users.push_back(seed);
    }
  }
  for (const SeedUser& seed : seeds.users) {
    RETURN_IF_ERROR(stop());
    finder.AddPublishedGroup(seed, source.is_exact());
  }
  return seeds.entries_read;
}

absl::StatusOr<uint64_t> AddBest(const SeedSource& source, uint32_t limit, uint32_t seeds_to_try,
                                 uint64_t budget, GroupFinder& finder, const StopCheck& stop) {
  const auto add = [&](std::span<const SeedUser> seeds, bool are_exact) {
    for (size_t rank = 0; rank < seeds.size() && (rank < limit || !finder.IsOverBudget()); ++rank) {
      RETURN_IF_ERROR(stop());
      finder.AddImprovedGroups(seeds[rank], are_exact);
    }
    return absl::OkStatus();
  };
  // The budget may cost a little score, but never a tag: then the search is run again to its end.
  Seeds seeds;
  for (const uint64_t max_entries : {budget, UINT64_MAX}) {
    ASSIGN_OR_RETURN(seeds, source.Best(seeds_to_try, max_entries));
    RETURN_IF_ERROR(add(seeds.users, seeds.are_exact && source.is_exact()));
    if (seeds.are_exact || finder.HasCoveredAllTags()) break;
  }
  if (!source.is_exact() && !finder.HasCoveredAllTags()) {
    ASSIGN_OR_RETURN(const Seeds more, source.NearRarestTag(seeds_to_try));
    RETURN_IF_ERROR(add(more.users, /*are_exact=*/false));
  }
  return seeds.entries_read;
}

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
  const SeedSource source(index.lists, query, heads, workspace, stop);
  const uint64_t budget =
      finder.is_small_network() ? UINT64_MAX : workspace.budget().list_entries * query.tags.size();
  const bool is_any_distance = is_best && query.is_any_distance;
  Groups found;
  if (!query.required.empty()) {
    found.unreachable = finder.AddAroundRequired(is_best ? Pruning::kCostly : Pruning::kUseless);
    if (!found.unreachable.empty()) return found;
  } else if (!is_best) {
    ASSIGN_OR_RETURN(found.entries_read, AddInSeedOrder(source, limit, finder, stop));
  } else {
    if (!is_any_distance || !query.people->is_restricted()) {
      ASSIGN_OR_RETURN(found.entries_read,
                       AddBest(source, limit, SeedsToTry(query, limit), budget, finder, stop));
    }
    finder.AddSingleUsers(limit);
  }
  if (is_any_distance) {
    RETURN_IF_ERROR(stop());
    finder.KeepBestDistinct(limit);
    finder.AddAtAnyDistance(limit);
  }
  if (is_best) {
    finder.KeepBestDistinct(limit);
  } else {
    finder.KeepBestSeeds(limit);
  }
  found.groups = std::move(finder).Finish();
  return found;
}

}  // namespace coterie
