#include "server/query/groups/group.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace coterie {
namespace {

// For each tag, the highest relevance in a team and the next highest, which may equal it.
struct TopTwo {
  TopTwo(const Roster& team, const Holdings& holdings) {
    for (const Member& member : team) {
      for (const Holding& holding : holdings[member.user]) {
        second[holding.place] =
            std::max(second[holding.place], std::min(first[holding.place], holding.relevance));
        first[holding.place] = std::max(first[holding.place], holding.relevance);
      }
    }
  }

  // The relevance that the team would lose with one member. Infinite if it would lose a tag.
  double LossWithout(std::span<const Holding> member) const {
    double loss = 0;
    for (const Holding& holding : member) {
      if (second[holding.place] == 0) return INFINITY;
      loss += std::max(0.0, holding.relevance - second[holding.place]);
    }
    return loss;
  }

  std::array<double, kMaxQueryTags> first{};
  std::array<double, kMaxQueryTags> second{};
};

void RemoveLeaf(Roster& team, uint32_t leaf) {
  team.erase(team.begin() + leaf);
  // If it was the first member, then the second was its only child.
  team[0].parent = kNone;
  for (Member& member : std::span(team).subspan(1)) member.parent -= member.parent > leaf ? 1 : 0;
}

}  // namespace

Merit MeritOf(const Roster& team, const Holdings& holdings, const GroupQuery& query) {
  std::array<double, kMaxQueryTags> best{};
  for (const Member& member : team) {
    for (const Holding& holding : holdings[member.user])
      best[holding.place] = std::max(best[holding.place], holding.relevance);
  }
  Merit merit;
  double sum = 0;
  for (const double relevance : std::span(best).first(query.tags.size())) {
    merit.covered += relevance > 0 ? 1 : 0;
    sum += relevance;
  }
  merit.score = GroupScore(query, sum, team.size());
  return merit;
}

void Prune(Roster& team, const Holdings& holdings, const GroupQuery& query, Pruning pruning) {
  std::vector<uint32_t> degrees;
  while (team.size() > 1) {
    degrees.assign(team.size(), 1);
    degrees[0] = 0;
    for (const Member& member : std::span(team).subspan(1)) ++degrees[member.parent];
    const TopTwo top(team, holdings);
    std::pair<double, uint32_t> least = {INFINITY, 0};
    for (uint32_t i = 0; i < team.size(); ++i) {
      if (degrees[i] == 1) least = std::min(least, {top.LossWithout(holdings[team[i].user]), i});
    }
    const auto [loss, leaf] = least;
    const bool is_costly =
        pruning == Pruning::kCostly && std::isfinite(loss) &&
        GroupScore(query, 0, team.size() - 1) >= GroupScore(query, loss, team.size());
    if (loss > 0 && !is_costly) return;
    RemoveLeaf(team, leaf);
  }
}

}  // namespace coterie
