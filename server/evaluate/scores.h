#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/graph/graph.h"
#include "server/evaluate/evaluation.h"

namespace coterie {

// The means of two figures from 0 to 1, which are given for each of the same users.
Contrast ContrastOf(std::span<const double> own, std::span<const double> plain);

// One user's recommendations, the best first, and what they went on to like.
struct Trial {
  uint32_t kept_likes = 0;
  std::vector<uint32_t> wanted;  // Ascending, and never empty.
  std::vector<uint32_t> own;
  std::vector<uint32_t> popular;
};

// For all, for light and heavy users, and for new and old items. `likes` is each item's number of
// those that were kept.
std::vector<Segment> ScoreTrials(std::span<const Trial> trials, std::span<const uint32_t> likes);

// One of a user's items, with the facet that it is in.
struct Shelved {
  uint32_t facet = 0;
  std::vector<uint32_t> traits;  // Ascending, and never empty.
};

// The mean Jaccard index of two items' traits, over the pairs within a facet and over all pairs.
// Nothing if no two are in one facet.
struct Overlaps {
  double within = 0;
  double all = 0;
};
std::optional<Overlaps> OverlapsOf(std::span<const Shelved> items);

}  // namespace coterie
