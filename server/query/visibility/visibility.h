#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "common/base/sequences.h"
#include "common/graph/graph.h"
#include "common/index/catalog.h"

namespace coterie {

// Which entities of one kind a request may be shown. Algorithms apply it before they choose the
// best, and a Presenter again as it writes them. For one request: not thread-safe.
class Visibility {
 public:
  // Shows every number.
  Visibility() = default;

  // Shows those of `catalog` that have not been removed. That must outlive this.
  explicit Visibility(const Catalog& catalog)
      : catalog_(&catalog), shows_all_(catalog.patch == nullptr) {}

  bool Shows(uint32_t entity) const { return shows_all_ || !catalog_->is_removed(entity); }

 private:
  const Catalog* catalog_ = nullptr;
  bool shows_all_ = true;
};

// For a caller that hides nobody.
inline const Visibility kShowAll;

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
