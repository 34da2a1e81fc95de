#include "common/ranking/item_scores.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "common/base/sequences.h"

namespace coterie {
namespace {

// The rest hardly move the profile.
constexpr size_t kMaxStartsInAProfile = 500;

// A low-rank score can be negative. It leaves at least this share of the walk's.
constexpr float kLeastShareOfTheWalk = 0.01F;

// With these more, an item that has hardly any likes is neither new nor dead for certain.
constexpr float kPriorRecentLikes = 0.1F;
constexpr float kPriorLikes = 1;

}  // namespace

void WeighByRecency(std::span<Arc> items, std::span<const Micros> times, double exponent) {
  if (exponent == 0 || std::ranges::adjacent_find(times, std::not_equal_to()) == times.end())
    return;
  std::vector<uint32_t> latest_first = Iota(items.size());
  std::ranges::sort(latest_first, std::greater(), [&](uint32_t place) { return times[place]; });
  for (size_t begin = 0, end = 0; begin < items.size(); begin = end) {
    float sum = 0;
    while (end < items.size() && times[latest_first[end]] == times[latest_first[begin]])
      sum += std::pow(static_cast<float>(++end), static_cast<float>(-exponent));
    for (size_t i = begin; i < end; ++i)
      items[latest_first[i]].weight *= sum / static_cast<float>(end - begin);
  }
}

std::vector<Arc> ByRecency(std::span<const Arc> items, std::span<const Reaction> reactions,
                           double exponent) {
  std::vector<Arc> weighed(items.begin(), items.end());
  // One that they have tagged is among their known items, whatever they think of it.
  if (std::ranges::count(reactions, Sense::kDislike, &Reaction::sense) > 0)
    std::erase_if(weighed, [&](const Arc& item) {
      return ReactionTo(reactions, item.target).sense == Sense::kDislike;
    });
  if (exponent != 0) WeighByRecency(weighed, TimesOf(weighed, reactions), exponent);
  return weighed;
}

std::vector<Arc> AsStarts(std::span<const Arc> own) {
  std::vector<Arc> starts(own.begin(), own.end());
  std::erase_if(starts, [](const Arc& start) { return start.weight == 0; });
  for (Arc& start : starts) start.weight = std::sqrt(start.weight);
  const double total = TotalWeight(starts);
  for (Arc& start : starts) start.weight = static_cast<float>(start.weight / total);
  KeepHeaviest(starts, starts.size());
  return starts;
}

void EvenOut(const RelatedItems& related, double evenness, std::span<Arc> starts) {
  if (evenness == 0) return;
  for (Arc& start : starts) {
    const double total = TotalWeight(related.neighbors[start.target]);
    if (total > 0) start.weight *= static_cast<float>(std::pow(total, -evenness));
  }
}

float ItemBlend::Parts::Blend(const RankingSettings& settings) const {
  const auto share = static_cast<float>(settings.low_rank);
  const float sum = std::max(walk + (share * low_rank), kLeastShareOfTheWalk * walk) / (1 + share);
  if (walk == 0) return 0;
  const auto exponent =
      static_cast<float>((settings.popularity * log_users) + (settings.trend * log_recent_share));
  return exponent == 0 ? sum : sum * std::exp(exponent);
}

ItemBlend::ItemBlend(const RelatedItems& related, std::span<const Arc> starts,
                     std::span<const Arc> leaders)
    : related_(related), profile_(related.factors.dimensions) {
  if (!leaders.empty()) best_walk_ = leaders.front().weight;
  const QuantizedVectors& factors = related.factors;
  starts = Prefix(starts, kMaxStartsInAProfile);
  for (const Arc& start : starts) factors.Prefetch(start.target);
  for (const Arc& start : starts) {
    if (start.target >= factors.size()) continue;
    const double users = std::max(1U, related.user_counts[start.target]);
    factors.Add(
        start.target,
        static_cast<float>(start.weight * std::pow(users, -2 * RelatedItems::kFactorExponent)),
        profile_);
  }
  for (const Arc& leader : leaders) factors.Prefetch(leader.target);
  for (const Arc& leader : leaders)
    best_low_rank_ = std::max(best_low_rank_, LowRankScore(leader.target).value_or(0));
}

std::optional<float> ItemBlend::LowRankScore(uint32_t item) const {
  if (item >= related_.factors.size() || related_.user_counts[item] == 0) return std::nullopt;
  const QuantizedVectors::Row row = related_.factors[item];
  return Dot(row.codes, profile_) * row.scale.to_value;
}

std::vector<ItemBlend::Parts> ItemBlend::PartsOf(std::span<const Arc> items) const {
  constexpr size_t kAhead = 4;  // Each item's factors are several cache misses.
  std::vector<Parts> parts(items.size());
  for (size_t i = 0; i < items.size(); ++i) {
    related_.factors.Prefetch(items[std::min(i + kAhead, items.size() - 1)].target);
    const float walk = items[i].weight / best_walk_;
    const std::optional<float> low_rank =
        best_low_rank_ > 0 ? LowRankScore(items[i].target) : std::nullopt;
    const auto users = static_cast<float>(related_.user_count(items[i].target));
    // An item that is newer than the factors is not held back for that.
    parts[i] = {walk, low_rank ? *low_rank / best_low_rank_ : walk,
                std::log(std::max(1.0F, users))};
    if (related_.trend.likes.empty()) continue;
    const float recent = related_.trend.likes_of(items[i].target);
    parts[i].log_recent_share =
        std::log((recent + kPriorRecentLikes) / (std::max(users, recent) + kPriorLikes));
  }
  return parts;
}

}  // namespace coterie
