#include "server/query/groups/local_search.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

#include "server/query/groups/regrower.h"
#include "server/query/groups/settings.h"

namespace coterie {
namespace {

struct Team {
  GroupQuality quality;
  GroupTree tree;
};

// The members on one side of the link above `cut`: those below it, or the others.
GroupTree OneSide(const GroupTree& tree, uint32_t cut, bool is_below) {
  std::vector<uint32_t> places(tree.size(), kNone);
  GroupTree side;
  for (uint32_t i = is_below ? cut : 0; i < tree.size(); ++i) {
    if (!side.empty() && (i == cut || places[tree[i].parent] == kNone)) continue;
    places[i] = Size32(side);
    side.push_back({tree[i].user, side.empty() ? kNone : places[tree[i].parent]});
  }
  return side;
}

class LocalSearch {
 public:
  LocalSearch(const TeamGraph& graph, const GroupQuery& query)
      : graph_(graph), query_(query), candidates_(graph, query.required) {}

  void Add(GroupTree tree) { teams_.push_back(Judge(std::move(tree))); }

  void AddNewTeams(uint32_t steps) {
    const uint32_t roots = query_.required.empty() ? candidates_.size() : Size32(query_.required);
    for (uint32_t round = 0;
         round < TeamSettings::kSizes.size() * candidates_.size() && regrower_.steps() <= steps;
         ++round) {
      // The better candidates come first, and are drawn more often.
      GroupTree tree = {{candidates_.vertex(random_.Below(1 + random_.Below(roots)))}};
      if (regrower_.Grow(tree, TeamSettings::kSizes[round % TeamSettings::kSizes.size()]))
        Add(std::move(tree));
    }
  }

  // Successive halving: each round has the same steps, for half as many teams.
  void Improve(uint32_t steps) {
    SortTeams();
    const auto rounds = static_cast<uint32_t>(std::bit_width(teams_.size()));
    for (size_t count = teams_.size(); count > 0; count /= 2) {
      // In a tiny graph there is little to find.
      const uint32_t end = regrower_.steps() + std::min(steps / rounds, 4 * graph_.size());
      for (size_t turn = 0; regrower_.steps() < end; ++turn) Regrow(teams_[turn % count]);
      std::ranges::stable_sort(teams_, std::greater(), &Team::quality);
    }
  }

  std::vector<GroupTree> Finish(uint32_t count) && {
    SortTeams();
    if (teams_.size() < count) {
      std::ranges::stable_sort(met_, std::greater(), &Team::quality);
      std::ranges::move(met_, std::back_inserter(teams_));
      std::set<std::vector<Vertex>> seen;
      std::erase_if(teams_,
                    [&](const Team& team) { return !seen.insert(UsersOf(team.tree)).second; });
    }
    std::vector<GroupTree> trees;
    for (Team& team : Prefix(std::span(teams_), count)) trees.push_back(std::move(team.tree));
    return trees;
  }

 private:
  Team Judge(GroupTree tree) const {
    const auto holdings = [&](uint32_t vertex) { return graph_.holdings(vertex); };
    Prune(tree, holdings, query_, Pruning::kCostly);
    return {QualityOf(tree, holdings, query_), std::move(tree)};
  }

  // For each tag, the member who holds it best.
  std::vector<uint32_t> CoversOf(const GroupTree& tree) const {
    std::vector<Arc> best(query_.tags.size(), {kNone, 0});
    for (const Member& member : tree) {
      for (const Holding& holding : graph_.holdings(member.user))
        best[holding.place] = std::min(
            best[holding.place], {member.user, static_cast<float>(holding.frequency)}, Heavier);
    }
    std::vector<uint32_t> covers(best.size());
    std::ranges::transform(best, covers.begin(), &Arc::target);
    return covers;
  }

  // Teams that differ only in who connects them are no real choice, so the best of those stays.
  void SortTeams() {
    std::ranges::stable_sort(teams_, std::greater(), &Team::quality);
    std::set<std::vector<uint32_t>> seen;
    std::erase_if(teams_, [&](const Team& team) {
      const bool is_repeat = !seen.insert(CoversOf(team.tree)).second;
      if (is_repeat) met_.push_back(team);
      return is_repeat;
    });
  }

  void Regrow(Team& team) {
    GroupTree tree = team.tree;
    do {
      if (tree.size() == 1) break;
      tree = OneSide(tree, 1 + random_.Below(tree.size() - 1), /*is_below=*/random_.Chance(0.25));
    } while (random_.Chance(0.4));
    if (random_.Chance(0.7))
      Prune(
          tree, [&](uint32_t vertex) { return graph_.holdings(vertex); }, query_,
          Pruning::kUseless);
    const double size = static_cast<double>(team.tree.size()) *
                        std::pow(TeamSettings::kSizeFactor, (2 * random_.Fraction()) - 1);
    if (!regrower_.Grow(tree, size)) return;
    Team other = Judge(std::move(tree));
    if (other.quality >= team.quality) std::swap(team, other);
    if (other.quality != team.quality) met_.push_back(std::move(other));
  }

  const TeamGraph& graph_;
  const GroupQuery& query_;
  const TeamCandidates candidates_;
  Random random_{1};
  Regrower regrower_{graph_, candidates_, query_, random_};
  std::vector<Team> teams_;
  std::vector<Team> met_;
};

}  // namespace

std::vector<GroupTree> SearchLocally(const TeamGraph& graph, const GroupQuery& query,
                                     std::span<const GroupTree> starts, uint32_t count,
                                     uint32_t steps) {
  LocalSearch search(graph, query);
  for (const GroupTree& tree : starts) search.Add(tree);
  search.AddNewTeams(steps / TeamSettings::kStepsPerStepOfNewGroups);
  search.Improve(steps - (steps / TeamSettings::kStepsPerStepOfNewGroups));
  return std::move(search).Finish(count);
}

}  // namespace coterie
