#include "server/query/groups/candidates.h"

#include <algorithm>

namespace coterie {
namespace {

// The lists take turns: one for each tag, and as many turns again for those who hold most in all.
std::vector<uint32_t> ChooseCandidates(const TeamGraph& graph, std::span<const uint32_t> required) {
  std::vector<std::vector<Arc>> by_tag(graph.tops.size());
  std::vector<Arc> by_sum;
  for (uint32_t vertex = 0; vertex < graph.size(); ++vertex) {
    for (const Holding& holding : graph.holdings(vertex))
      by_tag[holding.place].push_back({vertex, static_cast<float>(holding.relevance)});
    if (graph.holders[vertex] != nullptr)
      by_sum.push_back({vertex, static_cast<float>(graph.holders[vertex]->relevance)});
  }
  for (std::vector<Arc>& holders : by_tag) KeepHeaviest(holders, kMostTeamCandidates);
  KeepHeaviest(by_sum, kMostTeamCandidates);

  std::vector<uint32_t> chosen;
  std::vector<bool> is_chosen(graph.size());
  const auto choose = [&](uint32_t vertex) {
    if (chosen.size() < kMostTeamCandidates && !is_chosen[vertex]) chosen.push_back(vertex);
    is_chosen[vertex] = true;
  };
  std::ranges::for_each(required, choose);
  for (size_t rank = 0; rank < by_sum.size() && chosen.size() < kMostTeamCandidates; ++rank) {
    for (const std::vector<Arc>& holders : by_tag) {
      if (rank < holders.size()) choose(holders[rank].target);
    }
    for (const Arc& holder : Prefix(std::span(by_sum), (rank + 1) * by_tag.size()))
      choose(holder.target);
  }
  return chosen;
}

}  // namespace

// One breadth-first search carries a bit for each candidate.
TeamCandidates::TeamCandidates(const TeamGraph& graph, std::span<const uint32_t> required)
    : vertices_(ChooseCandidates(graph, required)),
      within_(1, std::vector<CandidateSet>(graph.size())) {
  for (uint32_t place = 0; place < size(); ++place) within_[0][vertices_[place]].set(place);
  for (uint32_t distance = 1; distance <= kMaxDistance; ++distance) {
    const std::vector<CandidateSet>& last = within_.back();
    std::vector<CandidateSet> next = last;
    bool has_grown = false;
    for (uint32_t vertex = 0; vertex < graph.size(); ++vertex) {
      const CandidateSet fresh =
          distance > 1 ? last[vertex] & ~within_[distance - 2][vertex] : last[vertex];
      if (fresh.none()) continue;
      has_grown = true;
      for (const uint32_t other : graph[vertex]) next[other] |= fresh;
    }
    if (!has_grown) break;
    within_.push_back(std::move(next));
  }
}

}  // namespace coterie
