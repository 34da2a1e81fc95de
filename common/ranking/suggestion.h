#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <vector>

#include "common/base/sequences.h"
#include "common/index/reactions.h"

// What a ranking takes, and what it gives.

namespace coterie {

// How a suggestion was found.
enum class Reason : uint8_t { kWalk, kTheme, kNearestVector, kPopular, kContent, kOwn };

struct Suggestion {
  uint32_t entity = 0;
  double score = 0;
  uint32_t because = kNone;  // The entity of their own with the most convincing path to it.
  Reason reason = Reason::kWalk;
};

// What someone has, and what they think of it.
struct Taste {
  std::span<const Arc> own;             // Ascending, with weights of 0 or more.
  std::span<const Reaction> reactions;  // Of a user, to items.
  bool may_get_own = false;             // Whether a ranking of items may have them.
};

// Leaves the `count` heaviest of the arcs whose targets `shows` is true of, the heaviest first. It
// asks only about those that are heavy enough.
template <typename Shows>
void KeepHeaviestShown(std::vector<Arc>& arcs, size_t count, Shows shows) {
  const auto heavier = [](const Arc& a, const Arc& b) { return Heavier(a, b); };
  // Those kept are at the front. Each time that they are twice too many, the bar is raised.
  size_t kept = 0;
  Arc bar = {kNone, -std::numeric_limits<float>::infinity()};
  for (const Arc arc : arcs) {
    if (!Heavier(arc, bar) || !shows(arc.target)) continue;
    arcs[kept++] = arc;
    if (kept <= 2 * count) continue;
    const std::span<Arc> best = std::span(arcs).first(kept);
    std::ranges::nth_element(best, best.begin() + static_cast<ptrdiff_t>(count), heavier);
    bar = arcs[count];
    kept = count;
  }
  arcs.resize(kept);
  KeepFirst(arcs, count, heavier);
}

}  // namespace coterie
