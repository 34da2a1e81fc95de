#include "common/index/interests.h"

#include <algorithm>
#include <cmath>

namespace coterie {

Profile InterestModel::MakeProfile(std::span<const Arc> interests) const {
  // Below 1, so that a broad class does not win by its count alone.
  constexpr float kClassCountPower = 0.75F;
  Profile profile;
  std::vector<Edge> classes;
  const double mean = TotalWeight(interests) / static_cast<double>(interests.size());
  for (const Arc& item : interests) {
    profile.items.push_back(
        {item.target, static_cast<float>(item.weight / mean * rarity.items[item.target])});
    for (const Arc& item_class : item_classes[item.target])
      classes.push_back({0, item_class.target});
  }
  profile.classes = MakeGraph(1, classes).arcs;
  for (Arc& item_class : profile.classes)
    item_class.weight =
        std::pow(item_class.weight, kClassCountPower) * rarity.classes[item_class.target];
  std::ranges::sort(profile.items, Heavier);
  std::ranges::sort(profile.classes, Heavier);
  return profile;
}

}  // namespace coterie
