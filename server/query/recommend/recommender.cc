#include "server/query/recommend/recommender.h"

#include <functional>

#include "common/ranking/item_ranking.h"
#include "common/ranking/settings.h"

namespace coterie {

std::vector<Suggestion> RecommendRelated(const RelatedItems& related, const Taste& taste,
                                         const Visibility& visibility, uint32_t count,
                                         Workspace& workspace) {
  const auto shows = [&](uint32_t item) { return visibility.Shows(item); };
  const Wanted wanted{count, shows, visibility.is_restricted(), workspace.budget().walk_links};
  std::vector<Suggestion> best =
      ItemRanking(related, related.settings, taste, wanted, workspace).Rank(related.settings);
  // The neighbors of an item that nobody has are by its content.
  for (Suggestion& one : best) {
    if (one.because != kNone && related.user_count(one.because) == 0) one.reason = Reason::kContent;
  }
  return best;
}

std::vector<Suggestion> RecommendLinked(const OrderedGraph& graph, const Taste& taste, Vertex self,
                                        const Visibility& visibility, uint32_t count,
                                        Workspace& workspace) {
  const size_t budget = workspace.budget().walk_links;
  const auto walk = [&](std::span<const Arc> from, Arrivals& to) {
    std::vector<Arc> starts(from.begin(), from.end());
    for (Arc& start : starts) start.target = graph.order.position(start.target);
    WalkLinks(graph, starts, budget, to);
  };
  Arrivals arrivals(workspace, graph.size(), budget);
  walk(AsStarts(taste.own), arrivals);
  CountDislikes(taste, graph.size(), walk, arrivals, workspace);
  for (const Arc& vertex : taste.own) arrivals[graph.order.position(vertex.target)].chance = 0;
  if (self != kNone) arrivals[graph.order.position(self)].chance = 0;
  const auto shows = [&](Position position) {
    return visibility.Shows(graph.order.vertex(position));
  };
  // Hubs fall behind, so it takes more, until none that is left out could have been among the best.
  constexpr uint32_t kExtraCandidates = 100;
  for (uint32_t taken = count + kExtraCandidates;; taken *= 2) {
    std::vector<Suggestion> suggestions =
        BestArrivals(arrivals, WalkSettings::kMostChance, taken, shows);
    const double left_out = suggestions.size() < taken ? 0 : suggestions.back().score;
    for (Suggestion& suggestion : suggestions) {
      suggestion.score *= HubDiscount(graph, suggestion.entity);
      suggestion.entity = graph.order.vertex(suggestion.entity);
      suggestion.because = graph.order.vertex(suggestion.because);
    }
    std::ranges::stable_sort(suggestions, std::greater(), &Suggestion::score);
    suggestions.resize(std::min<size_t>(suggestions.size(), count));
    if (left_out == 0 || suggestions.back().score >= left_out) return suggestions;
  }
}

}  // namespace coterie
