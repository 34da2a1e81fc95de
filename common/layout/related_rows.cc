#include "common/layout/related_rows.h"

#include <cfloat>

namespace coterie {

void WeighOnlyTagged(std::span<Arc> known) {
  float least = FLT_MAX;
  for (const Arc& item : known) least = item.weight > 0 ? std::min(least, item.weight) : least;
  for (Arc& item : known) {
    if (item.weight == kOnlyTagged) item.weight = least == FLT_MAX ? 1 : least;
  }
}

std::span<const Arc> ItemsAround(std::span<const Arc> known, uint32_t item) {
  // Someone with more says little about any one of them.
  constexpr size_t kMaxItemsOfAUser = 500;
  if (known.size() <= kMaxItemsOfAUser) return known;
  const size_t place = std::ranges::lower_bound(known, item, {}, &Arc::target) - known.begin();
  const size_t first = place - std::min(place, kMaxItemsOfAUser / 2);
  return known.subspan(std::min(first, known.size() - kMaxItemsOfAUser), kMaxItemsOfAUser);
}

}  // namespace coterie
