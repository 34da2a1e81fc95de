#include "server/query/recency.h"

#include "common/index/item_scores.h"

namespace coterie {

std::vector<Arc> ByRecency(std::span<const Arc> items, std::span<const Reaction> reactions,
                           double exponent) {
  std::vector<Arc> weighed(items.begin(), items.end());
  // One that they have tagged is among their known items, whatever they think of it.
  if (std::ranges::count(reactions, Sense::kDislike, &Reaction::sense) > 0)
    std::erase_if(weighed, [&](const Arc& item) {
      return ReactionTo(reactions, item.target).sense == Sense::kDislike;
    });
  if (exponent != 0) WeighByRecency(weighed, TimesOf(weighed, reactions), exponent);
  return weighed;
}

}  // namespace coterie
