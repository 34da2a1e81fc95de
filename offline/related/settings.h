#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "common/base/times.h"

namespace coterie {

// The numbers by which a build tunes its RankingSettings, and relates items.
struct TuningSettings {
  // The trials. They were designed with Amazon Beauty, MovieLens, Yelp, Gowalla and Amazon Grocery
  // in view.

  // For `backwards`.
  static constexpr double kLoose = 0.5;
  static constexpr double kStrict = 0.2;
  static constexpr std::array kLowRanks = {0.0, 0.25, 0.5, 1.0, 2.0, 4.0};
  static constexpr std::array kPopularities = {-0.3, -0.2, -0.1, -0.05, 0.0, 0.1, 0.2};
  static constexpr std::array kTrends = {0.0, 0.25, 0.5};
  static constexpr std::array kBestsellers = {0.125, 0.25, 0.5, 1.0};

  // How they are judged. These are unmeasured choices.

  // With the most, a gain of two percent is beyond chance. With the fewest, only a large one is.
  // Heavy users take longer and say more, so it stops at so many of their rows.
  static constexpr size_t kMostUsers = 10'000;
  static constexpr size_t kFewestUsers = 100;
  static constexpr size_t kEnoughRows = 120'000;
  static constexpr size_t kFewestItemsOfAUser = 3;
  static constexpr size_t kMostHeldOutOfAUser = 20;
  // Evenness, low rank and popularity are fine points, which a smaller table cannot settle.
  static constexpr size_t kFewestRowsToBlend = 20'000;
  static constexpr uint32_t kFewestItemsToBlend = 1000;
  // A gain must be so many times its standard error. Whether time matters is a large step, and must
  // not be taken by chance. Between two settings that differ little, little is lost by a wrong
  // choice.
  static constexpr double kMinZScoreForNewModel = 2.5;
  static constexpr double kMinZScoreForNewSetting = 1;
  static constexpr size_t kUsersForASmallStep = 2000;
  static constexpr uint32_t kTop = 20;  // The places that NDCG counts.
  // The trials' factors serve the index too, if they come from this share of all rows.
  static constexpr double kLeastShareOfRows = 0.97;

  // Rates of return are counted so far back, in a sample of users with about so many events.
  static constexpr size_t kPlacesOfAReturn = 20;
  static constexpr size_t kEnoughEvents = 1'000'000;

  // Relating items. These are unmeasured choices.

  static constexpr size_t kMaxUsersOfAnItem = 2000;  // Its least active, which bounds the work.
  static constexpr double kHalvings = 20;            // Of a like's weight, over all likes.
  // A Trend takes the latest one of so many likes to be of now, and a longer pause to be this long.
  static constexpr size_t kLikesPerOutlier = 1000;
  static constexpr Micros kLongestPause = 3 * kMicrosPerDay;
};

}  // namespace coterie
