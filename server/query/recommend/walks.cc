#include "server/query/recommend/walks.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "server/query/prefetch.h"

namespace coterie {
namespace {

constexpr float kSecondStepWeight = 0.5F;

// Rows have their most telling links first, and past this many the rest change no suggestion.
constexpr size_t kMaxLinksOfAVertex = 128;
// With so many starts that each would get fewer, the lightest are left out instead.
constexpr size_t kMinLinksOfAStart = 32;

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

void FirstStep(const Rows<Arc>& rows, std::span<const Arc> starts, size_t budget,
               Arrivals& arrivals) {
  starts = Prefix(starts, StartsWithin(budget));
  const size_t each = std::max(kMinLinksOfAStart, budget / std::max<size_t>(1, starts.size()));
  for (const Arc& start : starts)
    Step(Prefix(rows[start.target], each), {start.weight, start.weight, start.target}, arrivals);
}

}  // namespace

size_t StartsWithin(size_t budget) { return 1 + (budget / kMinLinksOfAStart); }

void WalkLinks(const OrderedGraph& graph, std::span<const Arc> starts, size_t budget,
               Arrivals& arrivals) {
  FirstStep(graph.links, starts, std::min(budget, kMaxLinksOfAVertex * starts.size()), arrivals);

  // Each vertex's number of links is a cache miss, so only those with a fair chance are ranked.
  constexpr size_t kFewLinks = 8;
  std::vector<Arc> best;  // Places among the arrivals.
  best.reserve(arrivals.size());
  for (const auto& [position, arrival] : arrivals.entries())
    best.push_back({Size32(best), arrival.chance});
  const auto heavier = [](const Arc& a, const Arc& b) { return Heavier(a, b); };
  if (best.size() > budget / kFewLinks) {
    std::ranges::nth_element(best, best.begin() + static_cast<ptrdiff_t>(budget / kFewLinks),
                             heavier);
    best.resize(budget / kFewLinks);
  }
  const auto links_of = [&](const Arc& place) {
    return Prefix(graph.links[arrivals.entries()[place.target].key], kMaxLinksOfAVertex);
  };
  for (Arc& place : best)
    place.weight /= static_cast<float>(std::max<size_t>(1, links_of(place).size()));
  std::ranges::sort(best, heavier);

  std::vector<std::pair<std::span<const Arc>, Arrival>> steps;
  for (const Arc& place : best) {
    if (links_of(place).size() > budget) break;
    budget -= links_of(place).size();
    const Arrival from = arrivals.entries()[place.target].value;
    steps.emplace_back(links_of(place), Arrival{kSecondStepWeight * from.chance,
                                                kSecondStepWeight * from.strongest, from.source});
    Prefetch(steps.back().first);
  }
  for (const auto& [links, from] : steps) Step(links, from, arrivals);
}

float HubDiscount(const OrderedGraph& graph, Position position) {
  // A vertex with this many links, plus this share of the graph, counts half.
  constexpr float kHubLinks = 200;
  constexpr float kHubShare = 0.01F;
  const float ratio = static_cast<float>(graph.links[position].size()) /
                      (kHubLinks + (kHubShare * static_cast<float>(graph.size())));
  return 1 / (1 + (ratio * ratio));
}

void WalkRelatedItems(const RelatedItems& related, std::span<const Arc> starts, size_t budget,
                      Arrivals& arrivals) {
  FirstStep(related.neighbors, starts, budget, arrivals);
}

std::vector<Arc> DislikedStarts(std::span<const Reaction> reactions, float weight) {
  constexpr size_t kMaxDislikes = 100;  // As many as a walk takes 30 microseconds for.
  std::vector<Reaction> dislikes;
  std::ranges::copy_if(reactions, std::back_inserter(dislikes),
                       [](const Reaction& one) { return one.sense == Sense::kDislike; });
  const auto all = static_cast<float>(dislikes.size());
  KeepFirst(dislikes, kMaxDislikes, [](const Reaction& a, const Reaction& b) {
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

}  // namespace coterie
