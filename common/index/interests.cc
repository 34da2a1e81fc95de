#include "common/index/interests.h"

#include <algorithm>
#include <cmath>

namespace coterie {

Profile InterestModel::MakeProfile(std::span<const Arc> interests, SparseSums& scratch) const {
  Profile profile;
  scratch.Reset(class_names.size());
  const double mean = TotalWeight(interests) / static_cast<double>(interests.size());
  for (const Arc& item : interests) {
    profile.items.push_back(
        {item.target, static_cast<float>(item.weight / mean * rarity.items[item.target])});
    for (const Arc& item_class : item_classes[item.target]) scratch.Add(item_class.target, 1);
  }
  scratch.MoveTo(profile.classes);
  // Damped, so that a broad class does not win by its count alone.
  for (Arc& item_class : profile.classes)
    item_class.weight = std::pow(item_class.weight, 0.75F) * rarity.classes[item_class.target];
  std::ranges::sort(profile.items, Heavier);
  std::ranges::sort(profile.classes, Heavier);
  return profile;
}

}  // namespace coterie
