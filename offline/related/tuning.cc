#include "offline/related/tuning.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "fmt/core.h"
#include "tbb/enumerable_thread_specific.h"
#include "tbb/parallel_for.h"

#include "common/base/ndcg.h"
#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/base/strings.h"
#include "common/ranking/calendar.h"
#include "common/ranking/item_ranking.h"
#include "offline/embedding/spectral.h"
#include "offline/related/related_items.h"
#include "offline/related/settings.h"

namespace coterie {
namespace {

struct HeldOutUser {
  uint32_t user = 0;
  std::vector<uint32_t> items;  // Ascending.
};

struct HeldOutRows {
  std::vector<HeldOutUser> users;  // Ascending.
  bool is_by_time = false;
  Micros date = kNoTime;  // Set if nothing from then on is among the rest.
  Graph rest;
};

// Nothing unless one of the user's items is later than all others.
std::optional<uint32_t> LatestOf(std::span<const Arc> known, std::span<const Reaction> reactions) {
  const std::vector<Micros> times = TimesOf(known, reactions);
  const auto latest = std::ranges::max_element(times);
  if (std::ranges::count(times, *latest) > 1) return std::nullopt;
  return known[latest - times.begin()].target;
}

// As many of `users` as are worth the time, ascending.
std::vector<uint32_t> SampleUsers(const Graph& known, std::vector<uint32_t> users, Random& random) {
  random.Shuffle(users);
  size_t taken = 0;
  for (size_t rows = 0; taken < std::min(users.size(), TuningSettings::kMostUsers) &&
                        rows < TuningSettings::kEnoughRows;
       ++taken)
    rows += std::min(known[users[taken]].size(),
                     TuningSettings::kEnoughRows / TuningSettings::kUsersForASmallStep);
  users.resize(taken);
  std::ranges::sort(users);
  return users;
}

HeldOutRows HoldOutByDate(CalendarSplit calendar, Random random) {
  std::vector<uint32_t> users = Iota(calendar.kept.size());
  std::erase_if(users, [&](uint32_t user) { return calendar.held_out[user].empty(); });
  HeldOutRows split{.is_by_time = true, .date = calendar.date, .rest = std::move(calendar.kept)};
  for (const uint32_t user : SampleUsers(split.rest, std::move(users), random)) {
    std::vector<uint32_t>& items = split.users.emplace_back(HeldOutUser{user}).items;
    for (const Arc& item : calendar.held_out[user]) items.push_back(item.target);
  }
  return split;
}

HeldOutRows HoldOutOfEachUser(const Graph& known, const Reactions& reactions, Random random) {
  std::vector<uint32_t> users = Iota(known.size());
  std::erase_if(users, [&](uint32_t user) {
    return known[user].size() < TuningSettings::kFewestItemsOfAUser;
  });
  users = SampleUsers(known, std::move(users), random);
  HeldOutRows split;
  for (const uint32_t user : users) {
    if (const auto latest = LatestOf(known[user], reactions.RowOrEmpty(user)))
      split.users.push_back({user, {*latest}});
  }
  split.is_by_time = 2 * split.users.size() > users.size();
  if (!split.is_by_time) {
    split.users.clear();
    for (const uint32_t user : users) {
      std::vector<uint32_t>& items = split.users.emplace_back(HeldOutUser{user}).items;
      for (const Arc& item : known[user]) items.push_back(item.target);
      random.Shuffle(items);
      items.resize(std::clamp<size_t>(items.size() / 5, 1, TuningSettings::kMostHeldOutOfAUser));
      std::ranges::sort(items);
    }
  }
  auto held = split.users.begin();
  for (uint32_t user = 0; user < known.size(); ++user) {
    const bool is_held = held != split.users.end() && held->user == user;
    std::ranges::copy_if(known[user], std::back_inserter(split.rest.arcs), [&](const Arc& item) {
      return !is_held || !std::ranges::binary_search(held->items, item.target);
    });
    split.rest.EndVertex();
    held += is_held ? 1 : 0;
  }
  return split;
}

std::string MethodOf(const HeldOutRows& split) {
  const std::string users = Counted(split.users.size(), "user");
  if (split.date != kNoTime)
    return fmt::format("tried on what {} liked in the 30 days from {}", users,
                       FormatTime(split.date));
  return fmt::format("tried on {} of each of {}",
                     split.is_by_time ? "the latest item" : "a fifth of the items", users);
}

double Ndcg(std::span<const Suggestion> ranking, std::span<const uint32_t> wanted) {
  double gain = 0;
  for (size_t place = 0; place < ranking.size(); ++place) {
    if (std::ranges::binary_search(wanted, ranking[place].entity)) gain += DiscountedGain(place);
  }
  return gain / IdealGain(std::min<size_t>(wanted.size(), TuningSettings::kTop));
}

using Gains = std::vector<double>;  // The NDCG of each user who is held out.

double MeanOf(const Gains& gains) {
  return std::accumulate(gains.begin(), gains.end(), 0.0) / static_cast<double>(gains.size());
}

bool IsBetter(const Gains& one, const Gains& other, double errors) {
  const double mean = MeanOf(one) - MeanOf(other);
  double squares = 0;
  for (size_t i = 0; i < one.size(); ++i) squares += std::pow(one[i] - other[i] - mean, 2);
  return mean > errors * std::sqrt(squares) / static_cast<double>(one.size());
}

// Scores ways of ranking on the rows that are held out.
class Judge {
 public:
  Judge(const HeldOutRows& split, uint32_t items, const Reactions& reactions)
      : split_(split), items_(items), reactions_(reactions) {}

  // Only the rows that a walk can start from.
  RelatedItems Relate(double backwards) const {
    RelateOptions options{
        .backwards = backwards, .times = &reactions_, .wanted = std::vector<bool>(items_)};
    for (const HeldOutUser& held : split_.users) {
      for (const Arc& item : split_.rest[held.user]) options.wanted[item.target] = true;
      for (const Arc& item : DislikedStarts(ReactionsOf(held.user), 1))
        options.wanted[item.target] = true;
    }
    return RelateItems(split_.rest, items_, options);
  }

  Gains Try(const RelatedItems& related, const RankingSettings& way) const {
    return TryBlends(related, {&way, 1}).front();
  }

  // For each of `ways`, which differ only in the weights of their blends.
  std::vector<Gains> TryBlends(const RelatedItems& related,
                               std::span<const RankingSettings> ways) const {
    std::vector<Gains> gains(ways.size(), Gains(split_.users.size()));
    tbb::enumerable_thread_specific<ScratchArena> arenas;
    tbb::parallel_for(size_t{0}, split_.users.size(), [&](size_t i) {
      const HeldOutUser& held = split_.users[i];
      const std::vector<Reaction> reactions = ReactionsOf(held.user);
      const std::vector<Arc> own =
          ByRecency(split_.rest[held.user], reactions, RecencyBeforeRoots(ways.front().recency));
      const auto shows = [&](uint32_t item) {
        return ReactionTo(reactions, item).sense != Sense::kDislike;
      };
      ScratchArena& arena = arenas.local();
      arena.Release();
      const ItemRanking ranking(related, ways.front(), {own, reactions},
                                {TuningSettings::kTop, shows}, arena);
      if (!ranking.MayRankAny(held.items)) return;
      for (size_t way = 0; way < ways.size(); ++way)
        gains[way][i] = Ndcg(ranking.Rank(ways[way]), held.items);
    });
    return gains;
  }

 private:
  std::vector<Reaction> ReactionsOf(uint32_t user) const {
    std::vector<Reaction> known;
    std::ranges::copy_if(
        reactions_.RowOrEmpty(user), std::back_inserter(known),
        [&](const Reaction& one) { return split_.date == kNoTime || one.time < split_.date; });
    return known;
  }

  const HeldOutRows& split_;
  uint32_t items_;
  const Reactions& reactions_;
};

// Changes one setting after another, and keeps the best way so far in `tuned`.
class Search {
 public:
  Search(const Judge& judge, Tuned& tuned)
      : judge_(judge),
        tuned_(tuned),
        related_(judge.Relate(0)),
        best_(judge.Try(related_, {})),
        small_step_(best_.size() < TuningSettings::kUsersForASmallStep
                        ? TuningSettings::kMinZScoreForNewModel
                        : TuningSettings::kMinZScoreForNewSetting) {
    tuned.trials.push_back({{}, MeanOf(best_)});
  }

  void TryTime() {
    RelatedItems in_order = judge_.Relate(TuningSettings::kLoose);
    std::vector<RankingSettings> ways = {{0, 0.5},
                                         {TuningSettings::kLoose, 0},
                                         {TuningSettings::kLoose, 0.5},
                                         {TuningSettings::kLoose, 1},
                                         {TuningSettings::kLoose, 1.5}};
    std::vector<Gains> gains;
    gains.reserve(ways.size());
    for (const RankingSettings& way : ways)
      gains.push_back(Record(way, judge_.Try(way.in_order() ? in_order : related_, way)));
    const size_t best = std::ranges::max_element(gains, {}, MeanOf) - gains.begin();
    if (!Offer(ways[best], gains[best], TuningSettings::kMinZScoreForNewModel) ||
        !ways[best].in_order())
      return;
    related_ = std::move(in_order);
    RelatedItems strict = judge_.Relate(TuningSettings::kStrict);
    if (TryWith(&RankingSettings::backwards, TuningSettings::kStrict, strict))
      related_ = std::move(strict);
  }

  void TryTrend(Trend trend) {
    related_.trend = std::move(trend);
    const std::vector<RankingSettings> ways =
        Grid(&RankingSettings::trend, TuningSettings::kTrends, &RankingSettings::bestsellers,
             TuningSettings::kBestsellers);
    OfferBest(ways, judge_.TryBlends(related_, ways), TuningSettings::kMinZScoreForNewModel);
  }

  void TryEvenness() {
    if (TryWith(&RankingSettings::evenness, 0.6, related_))
      TryWith(&RankingSettings::evenness, 1, related_);
  }

  void TryBlends(QuantizedVectors factors) {
    related_.factors = std::move(factors);
    const std::vector<RankingSettings> ways =
        Grid(&RankingSettings::low_rank, TuningSettings::kLowRanks, &RankingSettings::popularity,
             TuningSettings::kPopularities);
    const std::vector<Gains> gains = judge_.TryBlends(related_, ways);
    // Popularity alone goes first. Low rank costs each request time, and each version memory.
    constexpr size_t kAlone = TuningSettings::kPopularities.size();
    OfferBest(ways, std::span(gains).first(kAlone), small_step_);
    OfferBest(std::span(ways).subspan(kAlone), std::span(gains).subspan(kAlone),
              TuningSettings::kMinZScoreForNewModel);
  }

 private:
  using Setting = double RankingSettings::*;

  // The choice so far, with each pair of values for two settings.
  std::vector<RankingSettings> Grid(Setting outer, std::span<const double> outer_values,
                                    Setting inner, std::span<const double> inner_values) const {
    std::vector<RankingSettings> ways;
    for (const double outer_value : outer_values) {
      for (const double inner_value : inner_values) {
        RankingSettings& way = ways.emplace_back(tuned_.settings);
        way.*outer = outer_value;
        way.*inner = inner_value;
      }
    }
    return ways;
  }

  void OfferBest(std::span<const RankingSettings> ways, std::span<const Gains> gains,
                 double errors) {
    const size_t best = std::ranges::max_element(gains, {}, MeanOf) - gains.begin();
    Offer(ways[best], Record(ways[best], gains[best]), errors);
  }

  Gains Record(const RankingSettings& way, Gains gains) {
    tuned_.trials.push_back({way, MeanOf(gains)});
    return gains;
  }

  // Returns whether it becomes the choice.
  bool Offer(const RankingSettings& way, const Gains& gains, double errors) {
    if (!IsBetter(gains, best_, errors)) return false;
    best_ = gains;
    tuned_.settings = way;
    return true;
  }

  bool TryWith(Setting setting, double value, const RelatedItems& related) {
    RankingSettings way = tuned_.settings;
    way.*setting = value;
    return Offer(way, Record(way, judge_.Try(related, way)), small_step_);
  }

  const Judge& judge_;
  Tuned& tuned_;
  RelatedItems related_;  // As the choice has them.
  Gains best_;
  double small_step_;
};

}  // namespace

Tuned TuneRanking(const Graph& known, uint32_t items, const Reactions& reactions, uint64_t seed,
                  const ProgressCallback& progress) {
  std::optional<CalendarSplit> calendar =
      SplitByCalendar(SparseMatrix<UserId, ItemId>::Over(known), reactions);
  const HeldOutRows split = calendar ? HoldOutByDate(*std::move(calendar), Random(seed))
                                     : HoldOutOfEachUser(known, reactions, Random(seed));
  const bool blends = known.arcs.size() >= TuningSettings::kFewestRowsToBlend &&
                      items >= TuningSettings::kFewestItemsToBlend;
  if (split.users.size() < TuningSettings::kFewestUsers || (!split.is_by_time && !blends))
    return {.method = "the plain way, as there are too few rows to tell ways apart"};
  Tuned tuned{.method = MethodOf(split)};
  const Judge judge(split, items, reactions);
  Search search(judge, tuned);
  progress(0.2);
  if (split.is_by_time) search.TryTime();
  if (split.date != kNoTime) search.TryTrend(MeasureTrend(reactions, items, split.date));
  progress(0.4);
  if (!blends) return tuned;
  search.TryEvenness();
  const QuantizedVectors factors = FactorItems(split.rest, items, seed);
  progress(0.9);
  search.TryBlends(factors);
  if (tuned.settings.low_rank > 0 &&
      static_cast<double>(split.rest.arcs.size()) >=
          TuningSettings::kLeastShareOfRows * static_cast<double>(known.arcs.size()))
    tuned.factors = factors;
  return tuned;
}

}  // namespace coterie
