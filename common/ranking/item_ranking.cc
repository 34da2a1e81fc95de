#include "common/ranking/item_ranking.h"

#include <algorithm>

#include "common/ranking/settings.h"

namespace coterie {
namespace {

// A start that is this much lighter than the first would only take links from the others. With a
// recency of 1, those that are left have their rows read whole.
constexpr float kLeastShareOfAStart = 1.0F / RelatedItems::kWholeRows;

std::span<const Arc> Barred(const Taste& taste) {
  return taste.may_get_own ? std::span<const Arc>() : taste.own;
}

struct ItemWalk {
  std::vector<Arc> starts;
  Arrivals arrivals;
  double most = 0;  // The highest chance that there could be.
};

ItemWalk WalkFrom(const RelatedItems& related, double evenness, const Taste& taste, size_t budget,
                  ScratchArena& arena) {
  std::vector<Arc> starts = AsStarts(taste.own);
  while (!starts.empty() && starts.back().weight < kLeastShareOfAStart * starts.front().weight)
    starts.pop_back();
  double most = 0;
  const auto walk = [&](std::span<const Arc> from, Arrivals& to) {
    from = Prefix(from, StartsWithin(budget));
    std::vector<Arc> evened(from.begin(), from.end());
    EvenOut(related, evenness, evened);
    WalkRelatedItems(related, evened, budget, to);
    return evened;
  };
  Arrivals arrivals(arena, related.neighbors.size(),
                    std::min(budget, starts.size() * RelatedItems::kNeighbors));
  for (const Arc& start : walk(starts, arrivals))
    most += start.weight * TotalWeight(Prefix(related.neighbors[start.target], 1));
  CountDislikes(taste, related.neighbors.size(), walk, arrivals, arena);
  if (!related.approval.empty()) {
    for (auto& [item, arrival] : arrivals.entries()) arrival.chance *= related.approval_of(item);
  }
  for (const Arc& item : Barred(taste)) arrivals[item.target].chance = 0;
  return {std::move(starts), std::move(arrivals), most};
}

// Those that would give one reason more than its share of the first page come right after it.
void VaryReasons(std::span<Suggestion> best) {
  best = Prefix(best, WalkSettings::kDepthForVariety);
  for (size_t place = 0; place < std::min(best.size(), WalkSettings::kFirstPage); ++place) {
    const std::span<Suggestion> rest = best.subspan(place);
    const auto next = std::ranges::find_if(rest, [&](const Suggestion& one) {
      const auto earlier = std::ranges::count(best.first(place), one.because, &Suggestion::because);
      return one.because == kNone || std::cmp_less(2 * earlier, WalkSettings::kFirstPage);
    });
    if (next == rest.end()) return;
    // The scores stay in their places, and so go on falling.
    for (auto moved = next; moved != rest.begin(); --moved) {
      std::swap(*moved, *(moved - 1));
      std::swap(moved->score, (moved - 1)->score);
    }
  }
}

std::vector<Arc> ArcsOf(std::span<const Suggestion> suggestions) {
  std::vector<Arc> arcs;
  arcs.reserve(suggestions.size());
  for (const Suggestion& one : suggestions)
    arcs.push_back({one.entity, static_cast<float>(one.score)});
  return arcs;
}

}  // namespace

ItemRanking::ItemRanking(const RelatedItems& related, const RankingSettings& settings,
                         const Taste& taste, const Wanted& wanted, ScratchArena& arena)
    : count_(wanted.count),
      varies_(taste.own.size() >= WalkSettings::kFewestItemsForVariety),
      depth_(std::max(count_, varies_ ? WalkSettings::kDepthForVariety : 0)) {
  const ItemWalk walk = WalkFrom(related, settings.evenness, taste,
                                 RelatedItems::kWalkBudgetMultiplier * wanted.walk_links, arena);
  walked_ =
      BestArrivals(walk.arrivals, walk.most,
                   std::max(depth_, settings.blends() ? ItemBlend::kCandidates : 0), wanted.shows);
  if (!settings.blends() || walked_.empty()) return;

  const std::vector<Arc> leaders =
      wanted.is_filtered ? ArcsOf(BestArrivals(walk.arrivals, walk.most, ItemBlend::kLeaders,
                                               [](uint32_t /*item*/) { return true; }))
                         : ArcsOf(Prefix(std::span(walked_), ItemBlend::kLeaders));
  best_walk_ = leaders.front().weight;
  const ItemBlend blend(related, walk.starts, leaders);
  const size_t candidates = std::min<size_t>(walked_.size(), ItemBlend::kCandidates);
  parts_ = blend.PartsOf(ArcsOf(Prefix(std::span(walked_), candidates)));
  leaders_ = wanted.is_filtered ? blend.PartsOf(leaders)
                                : std::vector(parts_.begin(), parts_.begin() + std::ssize(leaders));
  last_walk_ = walked_[candidates - 1].score;
  if (settings.bestsellers == 0) return;
  AddBestsellers(related.trend, blend, [&](uint32_t item) -> std::optional<Suggestion> {
    if (!wanted.shows(item) || std::ranges::binary_search(Barred(taste), item, {}, &Arc::target))
      return std::nullopt;
    const Arrival& arrival = walk.arrivals.Get(item);
    return Suggestion{item, std::min(1.0, arrival.chance / walk.most), arrival.source};
  });
}

void ItemRanking::AddBestsellers(const Trend& trend, const ItemBlend& blend,
                                 absl::FunctionRef<std::optional<Suggestion>(uint32_t)> offer) {
  float most = 0;
  for (const uint32_t item : trend.bestsellers) most = std::max(most, trend.likes_of(item));
  for (const uint32_t item : trend.bestsellers) {
    const float likes = trend.likes_of(item);
    const std::optional<Suggestion> offered = likes > 0 ? offer(item) : std::nullopt;
    if (!offered) continue;
    const auto known = std::ranges::find(walked_, item, &Suggestion::entity);
    const size_t place = std::min<size_t>(known - walked_.begin(), parts_.size());
    if (place == parts_.size()) {
      if (known != walked_.end()) walked_.erase(known);
      walked_.insert(walked_.begin() + std::ssize(parts_), *offered);
      parts_.push_back(blend.PartsOf(ArcsOf({&*offered, 1})).front());
    }
    parts_[place].bestselling = likes / most;
  }
}

bool ItemRanking::MayRankAny(std::span<const uint32_t> items) const {
  return std::ranges::any_of(walked_, [&](const Suggestion& one) {
    return std::ranges::binary_search(items, one.entity);
  });
}

std::vector<Suggestion> ItemRanking::Rank(const RankingSettings& blend) const {
  std::vector<Suggestion> best = parts_.empty() ? walked_ : Blended(blend);
  if (varies_) VaryReasons(best);
  best.resize(std::min<size_t>(best.size(), count_));
  return best;
}

// The candidates are ranked anew, and the rest follow as they are.
std::vector<Suggestion> ItemRanking::Blended(const RankingSettings& blend) const {
  float highest = 0;
  for (const ItemBlend::Parts& parts : leaders_) highest = std::max(highest, parts.Blend(blend));
  std::vector<Arc> places(parts_.size());
  const auto weight = static_cast<float>(blend.bestsellers);
  for (uint32_t i = 0; i < places.size(); ++i)
    places[i] = {i, (parts_[i].Blend(blend) / highest) + (weight * parts_[i].bestselling)};
  KeepHeaviest(places, depth_);
  std::vector<Suggestion> best;
  best.reserve(std::min<size_t>(depth_, walked_.size()));
  for (const Arc& place : places) {
    Suggestion& one = best.emplace_back(walked_[place.target]);
    if (one.score == 0) one = {.entity = one.entity, .reason = Reason::kPopular};
    one.score = std::min(1.0F, best_walk_ * place.weight / (1 + weight));
  }
  const double scale = best.back().score / last_walk_;
  for (size_t i = parts_.size(); i < walked_.size() && best.size() < depth_; ++i)
    best.emplace_back(walked_[i]).score *= scale;
  return best;
}

}  // namespace coterie
