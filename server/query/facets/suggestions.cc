#include "server/query/facets/suggestions.h"

#include <algorithm>
#include <cmath>

#include "server/query/recommend/fallback.h"
#include "server/query/recommend/walks.h"

namespace coterie {
namespace {

// Only the likeliest arrivals have their vectors read: this many for each suggestion, and some
// more.
constexpr size_t kCandidatesPerSuggestion = 3;
constexpr size_t kExtraCandidates = 30;

// What the walk reaches keeps a little score even where the vectors know nothing of it.
constexpr float kCosineFloor = 0.05F;

// Each member's share of the budget, and the least that a facet gets.
constexpr size_t kLinksPerMember = 100;
constexpr size_t kLinksPerFacet = 400;
// What passes a filter is often far down the rows, which a short walk would cut off.
constexpr size_t kBudgetsWithAFilter = 4;

struct Suggestible {
  Suggestion suggestion;
  uint32_t facet = 0;
};

// The heaviest first, with roots of their weights as Recommend has them.
std::vector<Arc> StartsOf(const Facet& facet) {
  std::vector<Arc> starts;
  for (const Share& member : facet.members)
    starts.push_back({member.position, static_cast<float>(std::sqrt(member.weight))});
  std::ranges::stable_sort(starts, std::greater(), &Arc::weight);
  return starts;
}

// Arrivals are by item where the walk is through related items, and otherwise by position.
void WalkFrom(const FacetGraph& index, std::vector<Arc> starts, size_t budget, Arrivals& arrivals) {
  arrivals.Clear();
  if (index.related == nullptr) return WalkLinks(index.graph, starts, budget, arrivals);
  for (Arc& start : starts) {
    start.target = index.graph.order.vertex(start.target);
    const double total = TotalWeight(index.related->neighbors[start.target]);
    if (total > 0) start.weight /= static_cast<float>(total);
  }
  WalkRelatedItems(*index.related, starts, budget, arrivals);
}

}  // namespace

std::vector<std::vector<Suggestion>> SuggestForFacets(const FacetGraph& index,
                                                      std::span<const Facet> facets,
                                                      Position excluded,
                                                      const Visibility& visibility, uint32_t count,
                                                      Workspace& workspace) {
  std::vector<std::vector<Suggestion>> suggestions(facets.size());
  if (count == 0) return suggestions;
  const VertexOrder& order = index.graph.order;
  const auto key_of = [&](Position position) {
    return index.related != nullptr ? order.vertex(position) : position;
  };
  const auto position_of = [&](uint32_t key) {
    return index.related != nullptr ? order.position(key) : key;
  };
  size_t members = 0;
  for (const Facet& facet : facets) members += facet.members.size();
  LocalMap<bool> taken(workspace, order.size(), members + (count * facets.size()));
  if (excluded != kNone) taken.Insert(key_of(excluded));
  for (const Facet& facet : facets) {
    for (const Share& member : facet.members) taken.Insert(key_of(member.position));
  }

  const size_t budgets = visibility.is_restricted() ? kBudgetsWithAFilter : 1;
  const size_t budget =
      std::min(budgets * workspace.budget().walk_links, kLinksPerMember * members);
  Arrivals arrivals(workspace, order.size(), budget / 2);
  std::vector<Suggestible> candidates;
  std::vector<double> totals;
  std::vector<Arc> best;
  for (uint32_t number = 0; number < facets.size(); ++number) {
    const Facet& facet = facets[number];
    const std::vector<Arc> starts = StartsOf(facet);
    totals.push_back(kMostChance * TotalWeight(starts));
    WalkFrom(index, starts,
             std::max(kLinksPerFacet + (size_t{4} * count), budget * starts.size() / members),
             arrivals);
    best.clear();
    for (const auto& [key, arrival] : arrivals.entries()) {
      if (arrival.chance > 0 && !taken.contains(key)) best.push_back({key, arrival.chance});
    }
    KeepHeaviestShown(best, (kCandidatesPerSuggestion * count) + kExtraCandidates,
                      [&](uint32_t key) {
                        return visibility.Shows(index.related != nullptr ? key : order.vertex(key));
                      });
    for (const Arc& arrival : best) index.vectors.Prefetch(position_of(arrival.target));
    for (const Arc& arrival : best) {
      const float cosine = std::max(
          kCosineFloor, index.vectors.Cosine(position_of(arrival.target), facet.direction));
      const float discount =
          index.related == nullptr ? HubDiscount(index.graph, arrival.target) : 1;
      candidates.push_back({{arrival.target, arrival.weight * discount * cosine * cosine,
                             arrivals.Get(arrival.target).source},
                            number});
    }
  }

  std::ranges::stable_sort(candidates, std::greater(),
                           [](const Suggestible& one) { return one.suggestion.score; });
  for (const auto& [found, facet] : candidates) {
    if (suggestions[facet].size() == count || taken.contains(found.entity)) continue;
    taken.Insert(found.entity);
    suggestions[facet].push_back({order.vertex(position_of(found.entity)),
                                  std::min(1.0, found.score / totals[facet]),
                                  order.vertex(position_of(found.because))});
  }
  return suggestions;
}

void FillUpFacets(const FacetGraph& index, std::span<const Facet> facets, Position excluded,
                  const Visibility& visibility, uint32_t count,
                  std::vector<std::vector<Suggestion>>& suggestions, Workspace& workspace) {
  if (std::ranges::all_of(suggestions, [&](const auto& own) { return own.size() == count; }))
    return;
  const VertexOrder& order = index.graph.order;
  LocalMap<bool> taken(workspace, order.size(), count * facets.size());
  if (excluded != kNone) taken.Insert(order.vertex(excluded));
  std::vector<ShortList> lists;
  for (size_t i = 0; i < facets.size(); ++i) {
    for (const Share& member : facets[i].members) taken.Insert(order.vertex(member.position));
    for (const Suggestion& suggestion : suggestions[i]) taken.Insert(suggestion.entity);
    lists.push_back({facets[i].members, facets[i].direction, suggestions[i]});
  }
  FillUp({&index.graph, &index.vectors, visibility, order.size()}, lists, count, taken, workspace);
}

}  // namespace coterie
