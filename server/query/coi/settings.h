#pragma once

#include <cstddef>

namespace coterie {

// The numbers that shape the search through COIs. No data set is on record for any of them.
struct CoiSearchSettings {
  // The nearest users, whose items predict the seeker's. More gain little, as the cube makes the
  // further ones light.
  static constexpr size_t kForecastUsers = 40;
  // Only the best linked are looked at, so that a hop's cost has a bound.
  static constexpr size_t kMaxNeighborCois = 20;
  static constexpr size_t kMaxUsers = 200;
  // The users most like the seeker, among whom a walk starts, and to whom it may leap.
  static constexpr size_t kEntryUsers = 10;
  static constexpr size_t kLeapUsers = 40;
  static constexpr size_t kMaxSearchedCois = 2000;  // For a way to someone who has what is wanted.
  static constexpr size_t kMostTellingItems = 200;  // A COI has thousands of items.
  static constexpr size_t kEnoughHolders = 1000;    // Of what is wanted.
  // The lists of holders are cut short, so the likeliest users are compared in full.
  static constexpr size_t kCandidatesPerUser = 5;
};

}  // namespace coterie
