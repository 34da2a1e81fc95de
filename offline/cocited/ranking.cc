#include "offline/cocited/ranking.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "common/base/sequences.h"

namespace coterie {
namespace {

void SortByFalling(const std::vector<double>& scores, std::vector<uint32_t>& order) {
  std::ranges::stable_sort(order, std::greater(),
                           [&](uint32_t community) { return scores[community]; });
}

}  // namespace

CitationRates::CitationRates(const Graph& links) : links_(links), citers_(links.size()) {
  for (const Arc& link : links.arcs) ++citers_[link.target];
  for (Vertex vertex = 0; vertex < links.size(); ++vertex) citing_ += links[vertex].empty() ? 0 : 1;
}

double CitationRates::Rarity(Vertex vertex) const { return std::log(citing_ / citers_[vertex]); }

double CitationRates::Lift(std::span<const Arc> core, std::span<const Arc> followers,
                           bool is_perfect) const {
  if (core.size() < 2) return 1;
  // Over the ordered pairs that one follower cites, the sum of 1 / (citers of one * of the other).
  const auto pairs_of = [&](const Arc& follower) {
    double sum = 0;
    double squares = 0;
    for (const Arc& member : core) {
      if (!is_perfect &&
          !std::ranges::binary_search(links_[follower.target], member.target, {}, &Arc::target))
        continue;
      const double share = 1.0 / citers_[member.target];
      sum += share;
      squares += share * share;
    }
    return (sum * sum) - squares;
  };
  double pairs = 0;
  if (is_perfect) {
    pairs = static_cast<double>(followers.size()) * pairs_of(followers.front());
  } else {
    for (const Arc& follower : followers) pairs += pairs_of(follower);
  }
  return std::max(0.0, pairs * citing_ / static_cast<double>(core.size() * (core.size() - 1)));
}

double Informativeness(double lift, size_t followers) {
  return std::log(std::max(lift, 1.0)) * std::log(followers);
}

CoCitedRanking RankCoCited(const CommunitySet& set, const CitationRates& rates) {
  const Graph& cores = set.members[kCorePart];
  const Graph& followers = set.members[kFollowerPart];
  std::vector<float> lifts;
  std::vector<double> scores;
  for (uint32_t community = 0; community < set.size(); ++community) {
    const double lift = rates.Lift(cores[community], followers[community],
                                   set.support[community] == followers[community].size());
    lifts.push_back(static_cast<float>(lift));
    scores.push_back(Informativeness(lift, followers[community].size()));
  }
  std::vector<uint32_t> order = Iota(set.size());
  SortByFalling(scores, order);

  std::vector<int> times_seen;
  for (const uint32_t community : order) {
    double all = 0;
    double fresh = 0;
    for (const Arc& member : cores[community]) {
      if (member.target >= times_seen.size()) times_seen.resize(member.target + 1);
      all += rates.Rarity(member.target);
      fresh += std::ldexp(rates.Rarity(member.target), -times_seen[member.target]++);
    }
    if (all > 0) scores[community] *= fresh / all;
  }
  SortByFalling(scores, order);
  return {.lift = std::move(lifts), .places = Inverse(order), .order = order};
}

}  // namespace coterie
