#include "server/snapshot/name_finder.h"

#include <algorithm>
#include <functional>
#include <string>
#include <utility>

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "server/snapshot/edit_distance.h"

namespace coterie {

void NameFinder::Add(std::string_view name, uint32_t number) {
  if (folded_.Add(Fold(name)) == numbers_.size()) numbers_.push_back(number);
}

std::optional<uint32_t> NameFinder::Find(std::string_view name) const {
  const std::optional<uint32_t> place = folded_.Find(Fold(name));
  return place ? std::optional(numbers_[*place]) : std::nullopt;
}

std::vector<std::string_view> NameFinder::Near(std::string_view name, size_t count) const {
  const std::string wanted = Fold(name);
  const uint32_t limit = TyposAllowedIn(wanted);
  std::vector<std::pair<uint32_t, uint32_t>> near;  // Distances, with their numbers.
  for (uint32_t number = 0; number < folded_.size(); ++number) {
    uint32_t distance = EditDistance(wanted, folded_[number], limit);
    if (wanted.size() >= 3 && folded_[number].starts_with(wanted))
      distance = std::min(distance, limit);
    if (distance <= limit) near.emplace_back(distance, number);
  }
  KeepFirst(near, count, std::less());
  std::vector<std::string_view> names;
  names.reserve(near.size());
  for (const auto& [distance, number] : near) names.push_back(folded_[number]);
  return names;
}

}  // namespace coterie
