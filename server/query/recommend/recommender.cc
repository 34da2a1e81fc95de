#include "server/query/recommend/recommender.h"

#include <cmath>

#include "common/index/related_items.h"
#include "common/ranking/item_scores.h"
#include "common/ranking/settings.h"
#include "common/ranking/walks.h"

namespace coterie {
namespace {

// A start that is this much lighter than the first would only take links from the others. With a
// recency of 1, those that are left have their rows read whole.
constexpr float kLeastShareOfAStart = 1.0F / RelatedItems::kWholeRows;

// `walk` is what made `arrivals`.
template <typename Walk>
void CountDislikes(const std::vector<Arc>& dislikes, uint32_t bound, Walk walk, Arrivals& arrivals,
                   Workspace& workspace) {
  if (dislikes.empty()) return;
  Arrivals against(workspace, bound, dislikes.size() * RelatedItems::kNeighbors);
  walk(dislikes, against);
  for (auto& [entity, arrival] : arrivals.entries())
    arrival.chance = LessDislikes(arrival.chance, against.Get(entity).chance);
}

// Each counts as a like of mean weight. Weighing them by recency hid no more low-rated films.
std::vector<Arc> DislikesOf(const Taste& taste) {
  return DislikedStarts(taste.reactions,
                        1 / static_cast<float>(std::max<size_t>(1, taste.own.size())));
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

std::vector<Arc> ArcsOf(std::span<const Suggestion> suggestions) {
  std::vector<Arc> arcs;
  arcs.reserve(suggestions.size());
  for (const Suggestion& one : suggestions)
    arcs.push_back({one.entity, static_cast<float>(one.score)});
  return arcs;
}

// Ranks the first of `best` anew. The rest follow as they are. `leaders` are the best of all,
// whether they may be shown or not, so that a filter changes no score.
void Blend(const RelatedItems& related, std::span<const Arc> starts, std::span<const Arc> leaders,
           std::vector<Suggestion>& best) {
  if (best.empty()) return;
  const ItemBlend blend(related, starts, leaders);
  float highest = 0;
  for (const ItemBlend::Parts& parts : blend.PartsOf(leaders))
    highest = std::max(highest, parts.Blend(related.settings));
  const std::span<Suggestion> blended = Prefix(std::span(best), ItemBlend::kCandidates);
  const double last_walk = blended.back().score;
  const std::vector<ItemBlend::Parts> parts = blend.PartsOf(ArcsOf(blended));
  for (size_t i = 0; i < blended.size(); ++i)
    blended[i].score =
        std::min(1.0F, leaders.front().weight * parts[i].Blend(related.settings) / highest);
  std::ranges::stable_sort(blended, std::greater(), &Suggestion::score);
  for (Suggestion& later : std::span(best).subspan(blended.size()))
    later.score *= blended.back().score / last_walk;
}

}  // namespace

std::vector<Suggestion> RecommendRelated(const RelatedItems& related, const Taste& taste,
                                         const Visibility& visibility, uint32_t count,
                                         Workspace& workspace) {
  std::vector<Arc> starts = AsStarts(taste.own);
  while (!starts.empty() && starts.back().weight < kLeastShareOfAStart * starts.front().weight)
    starts.pop_back();
  const size_t budget = RelatedItems::kWalkBudgetMultiplier * workspace.budget().walk_links;
  const auto walk = [&](std::span<const Arc> from, Arrivals& to) {
    WalkRelatedItems(related, from, budget, to);
  };
  Arrivals arrivals(workspace, related.neighbors.size(),
                    std::min(budget, starts.size() * RelatedItems::kNeighbors));
  std::vector<Arc> evened(
      starts.begin(),
      starts.begin() + static_cast<ptrdiff_t>(std::min(starts.size(), StartsWithin(budget))));
  std::vector<Arc> dislikes = DislikesOf(taste);
  EvenOut(related, related.settings.evenness, evened);
  EvenOut(related, related.settings.evenness, dislikes);
  walk(evened, arrivals);
  CountDislikes(dislikes, related.neighbors.size(), walk, arrivals, workspace);
  if (!related.approval.empty()) {
    for (auto& [item, arrival] : arrivals.entries()) arrival.chance *= related.approval_of(item);
  }
  double most = 0;
  for (const Arc& start : evened)
    most += start.weight * TotalWeight(Prefix(related.neighbors[start.target], 1));
  const auto shows = [&](uint32_t item) { return visibility.Shows(item); };
  if (related.settings.low_rank == 0 && related.settings.popularity == 0)
    return BestArrivals(arrivals, taste.own, most, count, shows);

  std::vector<Suggestion> best =
      BestArrivals(arrivals, taste.own, most, std::max(count, ItemBlend::kCandidates), shows);
  const std::vector<Arc> leaders =
      visibility.is_restricted()
          ? ArcsOf(BestArrivals(arrivals, taste.own, most, ItemBlend::kLeaders,
                                [](uint32_t /*item*/) { return true; }))
          : ArcsOf(Prefix(std::span(best), ItemBlend::kLeaders));
  Blend(related, starts, leaders, best);
  best.resize(std::min<size_t>(best.size(), count));
  return best;
}

std::vector<Suggestion> RecommendLinked(const OrderedGraph& graph, const Taste& taste, Vertex self,
                                        const Visibility& visibility, uint32_t count,
                                        Workspace& workspace) {
  const size_t budget = workspace.budget().walk_links;
  const auto walk = [&](std::vector<Arc> starts, Arrivals& to) {
    for (Arc& start : starts) start.target = graph.order.position(start.target);
    WalkLinks(graph, starts, budget, to);
  };
  Arrivals arrivals(workspace, graph.size(), budget);
  walk(AsStarts(taste.own), arrivals);
  CountDislikes(DislikesOf(taste), graph.size(), walk, arrivals, workspace);
  std::vector<Arc> known(taste.own.begin(), taste.own.end());
  if (self != kNone) known.push_back({self});
  for (Arc& vertex : known) vertex.target = graph.order.position(vertex.target);
  const auto shows = [&](Position position) {
    return visibility.Shows(graph.order.vertex(position));
  };
  // Hubs fall behind, so it takes more, until none that is left out could have been among the best.
  constexpr uint32_t kExtraCandidates = 100;
  for (uint32_t taken = count + kExtraCandidates;; taken *= 2) {
    std::vector<Suggestion> suggestions =
        BestArrivals(arrivals, known, WalkSettings::kMostChance, taken, shows);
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
