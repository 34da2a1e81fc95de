#pragma once

#include <cstddef>
#include <cstdint>

namespace coterie {

// The numbers that shape the COIs. No data set is on record for any of them, though the modularity
// that they give is compared with leidenalg's on Last.fm.
struct CoiSettings {
  // Similarity.

  static constexpr uint32_t kMaxUsersOfAFeature = 400;  // That it puts forward as neighbors.
  static constexpr size_t kMainTags = 3;  // Of an item, which serve where there are no classes.

  // Division.

  static constexpr int kMaxRetries = 3;  // That find no split, before one is forced.
  // The rounds that a graph may go without being halved, before it is halved by force.
  static constexpr int kPatience = 8;
  // Of annealing. Temperatures are in units of the mean edge's weight, for each level.
  struct Schedule {
    double first;
    double last;
    int sweeps;
  };
  static constexpr Schedule kShaping = {1.2, 0.15, 150};
  static constexpr Schedule kSettling = {0.6, 0.05, 60};
  static constexpr Schedule kGreedy = {0, 0, 3};
  static constexpr int kChancesToJoin = 4;  // For the small parts of a COI that came apart.
};

// The numbers that change the COIs of an earlier index. They were chosen together, on thirty nights
// of Last.fm's growth by 1%. Gains are in units of the mean edge's weight, for each level.
struct CoiRepairSettings {
  // The second lets the COIs that the first has split off draw members from around them.
  static constexpr int kRounds = 2;
  static constexpr int kSweeps = 8;
  // What a user must gain to leave. It grows with each sweep that ends with too many moved.
  static constexpr double kLeastLoyalty = 0.7;
  static constexpr double kLoyaltyIfUnchanged = 1.2;
  static constexpr double kMostLoyalty = 3.2;
  static constexpr double kGrowthOfLoyalty = 1.4;
  static constexpr double kShareThatMayMove = 0.014;
  static constexpr double kTieToANewCoi = 0.9;  // As a share of that to one's own.
  // What it costs to overfill a COI. One that is worth that to all its members divides.
  static constexpr double kPriceOfRoom = 5;
  static constexpr double kSweepsToFullPrice = 5;
  // The coarser levels count less, since they can also be mended by moving whole COIs.
  static constexpr double kWeightAbove = 0.4;
  static constexpr double kCrowdingAbove = 0.2;
  // For each of its users, what a whole COI must gain to join another, or to change its parent.
  static constexpr double kGainToMerge = 0.5;
  static constexpr double kGainToRegroup = 0.1;
};

}  // namespace coterie
