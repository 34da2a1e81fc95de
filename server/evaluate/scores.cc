#include "server/evaluate/scores.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <numeric>

#include "fmt/core.h"

#include "common/base/ndcg.h"
#include "common/base/sequences.h"
#include "common/base/strings.h"
#include "common/index/item_content.h"

namespace coterie {
namespace {

constexpr double kErrorsInAnInterval = 1.96;

double SumOf(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

// With one user more who differs by 1, so that a few who happen to agree give no narrow interval.
Estimate MeanOfAll(std::span<const double> values, double least) {
  const auto count = static_cast<double>(values.size());
  const double mean = SumOf(values) / count;
  double squares = 1;
  for (const double value : values) squares += (value - mean) * (value - mean);
  const double margin = kErrorsInAnInterval * std::sqrt(squares) / count;
  return {mean, std::max(least, mean - margin), std::min(1.0, mean + margin)};
}

using Results = std::vector<uint32_t> Trial::*;

// The share of all items that anyone is given. Its interval is the jackknife's: leaving out a user
// loses the items that they alone are given.
Estimate CoverageOf(std::span<const Trial> trials, Results results, size_t items) {
  std::vector<uint32_t> times_given(items);
  for (const Trial& trial : trials) {
    for (const uint32_t item : trial.*results) ++times_given[item];
  }
  double sum = 0;
  double squares = 0;
  for (const Trial& trial : trials) {
    const auto alone = static_cast<double>(
        std::ranges::count(trial.*results, 1U, [&](uint32_t item) { return times_given[item]; }));
    sum += alone;
    squares += alone * alone;
  }
  const auto all = static_cast<double>(items);
  const double share = 1 - (static_cast<double>(std::ranges::count(times_given, 0U)) / all);
  const double margin =
      kErrorsInAnInterval *
      std::sqrt(std::max(0.0, squares - (sum * sum / static_cast<double>(trials.size())))) / all;
  return {share, std::max(0.0, share - margin), std::min(1.0, share + margin)};
}

// All but the coverage.
std::array<double, kMeasureCount> FiguresOf(std::span<const uint32_t> results,
                                            std::span<const uint32_t> wanted,
                                            const std::vector<bool>& is_popular) {
  std::array<double, kMeasureCount> figures{};
  const double ideal = IdealGain(std::min<size_t>(wanted.size(), kJudgedResults));
  for (size_t place = 0; place < results.size(); ++place) {
    figures[kPopularShare] +=
        is_popular[results[place]] ? 1 / static_cast<double>(results.size()) : 0;
    if (!std::ranges::binary_search(wanted, results[place])) continue;
    figures[kHitRate] = 1;
    figures[kRecall] += 1 / static_cast<double>(wanted.size());
    figures[kNdcg] += DiscountedGain(place) / ideal;
  }
  return figures;
}

// The hundredth of the items with most likes, and at least a page of them.
std::vector<bool> PopularItems(std::span<const uint32_t> likes) {
  std::vector<Arc> items;
  items.reserve(likes.size());
  for (const uint32_t count : likes) items.push_back({Size32(items), static_cast<float>(count)});
  KeepHeaviest(items, std::max<size_t>(kJudgedResults, likes.size() / 100));
  std::vector<bool> is_popular(likes.size());
  for (const Arc& item : items) is_popular[item.target] = true;
  return is_popular;
}

// `narrow` leaves in a trial's `wanted` what belongs to the segment.
Segment ScoreSegment(Segment segment, std::span<const Trial> all,
                     const std::vector<bool>& is_popular,
                     const std::function<void(Trial&)>& narrow) {
  std::vector<Trial> trials(all.begin(), all.end());
  std::ranges::for_each(trials, narrow);
  std::erase_if(trials, [](const Trial& trial) { return trial.wanted.empty(); });
  segment.users = Size32(trials);
  if (trials.empty()) return segment;
  std::array<std::vector<double>, kMeasureCount> own;
  std::array<std::vector<double>, kMeasureCount> plain;
  for (const Trial& trial : trials) {
    const auto of_own = FiguresOf(trial.own, trial.wanted, is_popular);
    const auto of_plain = FiguresOf(trial.popular, trial.wanted, is_popular);
    for (size_t measure = 0; measure < kMeasureCount; ++measure) {
      own[measure].push_back(of_own[measure]);
      plain[measure].push_back(of_plain[measure]);
    }
  }
  for (size_t measure = 0; measure < kMeasureCount; ++measure)
    segment.measures[measure] = ContrastOf(own[measure], plain[measure]);
  Contrast& coverage = segment.measures[kCoverage];
  coverage.own = CoverageOf(trials, &Trial::own, is_popular.size());
  coverage.plain = CoverageOf(trials, &Trial::popular, is_popular.size());
  coverage.gain = {coverage.own.value - coverage.plain.value,
                   coverage.own.low - coverage.plain.high, coverage.own.high - coverage.plain.low};
  return segment;
}

}  // namespace

Contrast ContrastOf(std::span<const double> own, std::span<const double> plain) {
  std::vector<double> gains(own.size());
  std::ranges::transform(own, plain, gains.begin(), std::minus());
  return {MeanOfAll(own, 0), MeanOfAll(plain, 0), MeanOfAll(gains, -1)};
}

std::vector<Segment> ScoreTrials(std::span<const Trial> trials, std::span<const uint32_t> likes) {
  std::vector<uint32_t> sizes(trials.size());
  std::ranges::transform(trials, sizes.begin(), &Trial::kept_likes);
  std::ranges::sort(sizes);
  const uint32_t median = sizes.empty() ? 0 : sizes[(sizes.size() - 1) / 2];
  const auto users = [&](bool are_heavy) {
    return [=](Trial& trial) {
      if ((trial.kept_likes > median) != are_heavy) trial.wanted.clear();
    };
  };
  constexpr uint32_t kFew = ItemContent::kMostUsersOfANewItem;
  const auto items = [&](bool are_old) {
    return [=](Trial& trial) {
      std::erase_if(trial.wanted, [&](uint32_t item) { return (likes[item] > kFew) != are_old; });
    };
  };
  const std::vector<bool> is_popular = PopularItems(likes);
  return {ScoreSegment({"all", "every user who was tried"}, trials, is_popular,
                       [](Trial& /*trial*/) {}),
          ScoreSegment({"light users", "up to " + Counted(median, "like")}, trials, is_popular,
                       users(false)),
          ScoreSegment({"heavy users", "over " + Counted(median, "like")}, trials, is_popular,
                       users(true)),
          ScoreSegment({"new items", fmt::format("up to {} likes so far", kFew)}, trials,
                       is_popular, items(false)),
          ScoreSegment({"old items", fmt::format("over {} likes so far", kFew)}, trials, is_popular,
                       items(true))};
}

std::optional<Overlaps> OverlapsOf(std::span<const Shelved> items) {
  Overlaps sums;
  Overlaps pairs;
  std::vector<uint32_t> shared;
  for (size_t i = 0; i < items.size(); ++i) {
    for (const Shelved& earlier : items.first(i)) {
      shared.clear();
      std::ranges::set_intersection(items[i].traits, earlier.traits, std::back_inserter(shared));
      const double jaccard =
          static_cast<double>(shared.size()) /
          static_cast<double>(items[i].traits.size() + earlier.traits.size() - shared.size());
      const double together = items[i].facet == earlier.facet ? 1 : 0;
      sums = {sums.within + (together * jaccard), sums.all + jaccard};
      pairs = {pairs.within + together, pairs.all + 1};
    }
  }
  if (pairs.within == 0) return std::nullopt;
  return Overlaps{sums.within / pairs.within, sums.all / pairs.all};
}

}  // namespace coterie
