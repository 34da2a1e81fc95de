#include "common/ranking/walks.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "common/base/prefetch.h"
#include "common/ranking/settings.h"

namespace coterie {
namespace {

[[gnu::always_inline]] inline void Step(std::span<const Arc> links, Arrival from,
                                        Arrivals& arrivals) {
  for (const Arc& link : links) {
    Arrival& to = arrivals[link.target];
    const float path = from.strongest * link.weight;
    to.chance += from.chance * link.weight;
    to.source = path > to.strongest ? from.source : to.source;
    to.strongest = std::max(to.strongest, path);
  }
}

// `conviction(start)` is what its paths count for as a reason.
template <typename Conviction>
void FirstStep(const Rows<Arc>& rows, std::span<const Arc> starts, size_t budget,
               Conviction conviction, Arrivals& arrivals) {
  starts = Prefix(starts, StartsWithin(budget));
  const size_t each =
      std::max(WalkSettings::kMinLinksOfAStart, budget / std::max<size_t>(1, starts.size()));
  for (const Arc& start : starts)
    Step(Prefix(rows[start.target], each),
         {start.weight, start.weight * conviction(start.target), start.target}, arrivals);
}

}  // namespace

size_t StartsWithin(size_t budget) { return 1 + (budget / WalkSettings::kMinLinksOfAStart); }

void WalkLinks(const OrderedGraph& graph, std::span<const Arc> starts, size_t budget,
               Arrivals& arrivals) {
  FirstStep(
      graph.links, starts, std::min(budget, WalkSettings::kMaxLinksOfAVertex * starts.size()),
      [](Position /*start*/) { return 1.0F; }, arrivals);

  std::vector<Arc> best;  // Places among the arrivals.
  best.reserve(arrivals.size());
  for (const auto& [position, arrival] : arrivals.entries())
    best.push_back({Size32(best), arrival.chance});
  const auto heavier = [](const Arc& a, const Arc& b) { return Heavier(a, b); };
  if (best.size() > budget / WalkSettings::kFewLinks) {
    std::ranges::nth_element(
        best, best.begin() + static_cast<ptrdiff_t>(budget / WalkSettings::kFewLinks), heavier);
    best.resize(budget / WalkSettings::kFewLinks);
  }
  const auto links_of = [&](const Arc& place) {
    return Prefix(graph.links[arrivals.entries()[place.target].key],
                  WalkSettings::kMaxLinksOfAVertex);
  };
  for (Arc& place : best)
    place.weight /= static_cast<float>(std::max<size_t>(1, links_of(place).size()));
  std::ranges::sort(best, heavier);

  std::vector<std::pair<std::span<const Arc>, Arrival>> steps;
  for (const Arc& place : best) {
    if (links_of(place).size() > budget) break;
    budget -= links_of(place).size();
    const Arrival from = arrivals.entries()[place.target].value;
    steps.emplace_back(links_of(place),
                       Arrival{WalkSettings::kSecondStepWeight * from.chance,
                               WalkSettings::kSecondStepWeight * from.strongest, from.source});
    Prefetch(steps.back().first);
  }
  for (const auto& [links, from] : steps) Step(links, from, arrivals);
}

float HubDiscount(const OrderedGraph& graph, Position position) {
  const float ratio =
      static_cast<float>(graph.links[position].size()) /
      (WalkSettings::kHubLinks + (WalkSettings::kHubShare * static_cast<float>(graph.size())));
  return 1 / (1 + (ratio * ratio));
}

void WalkRelatedItems(const RelatedItems& related, std::span<const Arc> starts, size_t budget,
                      Arrivals& arrivals) {
  const auto conviction = [&](uint32_t item) {
    const auto users = static_cast<float>(1 + related.user_count(item));
    return users / (users + WalkSettings::kUsersOfAConvincingItem);
  };
  FirstStep(related.neighbors, starts, budget, conviction, arrivals);
}

std::vector<Arc> DislikedStarts(std::span<const Reaction> reactions, float weight) {
  std::vector<Reaction> dislikes;
  std::ranges::copy_if(reactions, std::back_inserter(dislikes),
                       [](const Reaction& one) { return one.sense == Sense::kDislike; });
  const auto all = static_cast<float>(dislikes.size());
  KeepFirst(dislikes, WalkSettings::kMaxDislikes, [](const Reaction& a, const Reaction& b) {
    return std::pair(a.time, a.target) > std::pair(b.time, b.target);
  });
  std::vector<Arc> starts;
  starts.reserve(dislikes.size());
  for (const Reaction& dislike : dislikes)
    starts.push_back({dislike.target, weight * all / static_cast<float>(dislikes.size())});
  return starts;
}

float LessDislikes(float chance, float against) {
  if (against == 0 || chance == 0) return chance;
  const float share = chance / (chance + against);
  return chance * share * share;
}

void CountDislikes(const Taste& taste, uint32_t bound,
                   absl::FunctionRef<void(std::span<const Arc>, Arrivals&)> walk,
                   Arrivals& arrivals, ScratchArena& arena) {
  // Each counts as a like of mean weight. Weighing them by recency hid no more low-rated films.
  const std::vector<Arc> dislikes = DislikedStarts(
      taste.reactions, 1 / static_cast<float>(std::max<size_t>(1, taste.own.size())));
  if (dislikes.empty()) return;
  Arrivals against(arena, bound, dislikes.size() * RelatedItems::kNeighbors);
  walk(dislikes, against);
  for (auto& [entity, arrival] : arrivals.entries())
    arrival.chance = LessDislikes(arrival.chance, against.Get(entity).chance);
}

std::vector<Suggestion> BestArrivals(const Arrivals& arrivals, double most, uint32_t count,
                                     absl::FunctionRef<bool(uint32_t)> shows) {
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

}  // namespace coterie
