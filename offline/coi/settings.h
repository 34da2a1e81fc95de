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
  // Earlier COIs are kept while each level has this share of the fresh one's modularity.
  static constexpr double kLeastShareOfFreshModularity = 0.975;
};

}  // namespace coterie
