#include "server/query/recommend/recommender.h"

#include <cmath>

#include "server/query/recommend/walks.h"

namespace coterie {
namespace {

// One walk has the budget that facets spend on several.
constexpr size_t kBudgets = 2;

// The heaviest first, with a sum of 1. Square roots damp heavily played items.
std::vector<Arc> AsStarts(std::span<const Arc> own) {
  std::vector<Arc> starts(own.begin(), own.end());
  std::erase_if(starts, [](const Arc& start) { return start.weight == 0; });
  for (Arc& start : starts) start.weight = std::sqrt(start.weight);
  const double total = TotalWeight(starts);
  for (Arc& start : starts) start.weight = static_cast<float>(start.weight / total);
  std::ranges::sort(starts, Heavier);
  return starts;
}

// `most` is the highest chance that there could be.
template <typename Shows>
std::vector<Suggestion> BestArrivals(Arrivals& arrivals, std::span<const Arc> known, double most,
                                     uint32_t count, Shows shows) {
  for (const Arc& entity : known) arrivals[entity.target].chance = 0;
  std::vector<Arc> best;
  best.reserve(arrivals.size());
  for (const auto& [entity, arrival] : arrivals.entries()) {
    if (arrival.chance > 0) best.push_back({entity, arrival.chance});
  }
  KeepHeaviestShown(best, count, shows);
  std::vector<Suggestion> suggestions;
  suggestions.reserve(best.size());
  for (const Arc& entity : best)
    suggestions.push_back(
        {entity.target, std::min(1.0, entity.weight / most), arrivals.Get(entity.target).source});
  return suggestions;
}

}  // namespace

std::vector<Suggestion> RecommendRelated(const RelatedItems& related, std::span<const Arc> own,
                                         const Visibility& visibility, uint32_t count,
                                         Workspace& workspace) {
  const std::vector<Arc> starts = AsStarts(own);
  const size_t budget = kBudgets * workspace.budget().walk_links;
  Arrivals arrivals(workspace, related.neighbors.size(),
                    std::min(budget, starts.size() * RelatedItems::kNeighbors));
  WalkRelatedItems(related, starts, budget, arrivals);
  double most = 0;
  for (const Arc& start : Prefix(std::span(starts), StartsWithin(budget)))
    most += start.weight * TotalWeight(Prefix(related.neighbors[start.target], 1));
  return BestArrivals(arrivals, own, most, count,
                      [&](uint32_t item) { return visibility.Shows(item); });
}

std::vector<Suggestion> RecommendLinked(const OrderedGraph& graph, std::span<const Arc> own,
                                        Vertex self, const Visibility& visibility, uint32_t count,
                                        Workspace& workspace) {
  std::vector<Arc> starts = AsStarts(own);
  for (Arc& start : starts) start.target = graph.order.position(start.target);
  const size_t budget = workspace.budget().walk_links;
  Arrivals arrivals(workspace, graph.size(), budget);
  WalkLinks(graph, starts, budget, arrivals);
  std::vector<Arc> known(own.begin(), own.end());
  if (self != kNone) known.push_back({self});
  for (Arc& vertex : known) vertex.target = graph.order.position(vertex.target);
  const auto shows = [&](Position position) {
    return visibility.Shows(graph.order.vertex(position));
  };
  // Hubs fall behind, so it takes more, until none that is left out could have been among the best.
  constexpr uint32_t kExtraCandidates = 100;
  for (uint32_t taken = count + kExtraCandidates;; taken *= 2) {
    std::vector<Suggestion> suggestions = BestArrivals(arrivals, known, kMostChance, taken, shows);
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
