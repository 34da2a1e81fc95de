#include "server/snapshot/name_finder.h"

#include <algorithm>
#include <functional>
#include <string>
#include <utility>

#include "common/folding.h"
#include "common/sequences.h"

namespace coterie {
namespace {

// The insertions, deletions, substitutions and swaps of neighbors that turn `a` into `b`, by bytes.
// Past `limit` it gives up, and returns limit + 1.
uint32_t EditDistance(std::string_view a, std::string_view b, uint32_t limit) {
  if (a.size() > b.size() + limit || b.size() > a.size() + limit) return limit + 1;
  std::vector<uint32_t> before(b.size() + 1);
  std::vector<uint32_t> last(b.size() + 1);
  std::vector<uint32_t> row = Iota(b.size() + 1);
  for (uint32_t i = 1; i <= a.size(); ++i) {
    before.swap(last);
    last.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] =
          std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], before[j - 2] + 1);
    }
    if (std::ranges::min(row) > limit) return limit + 1;
  }
  return std::min(row.back(), limit + 1);
}

}  // namespace

void NameFinder::Add(std::string_view name, uint32_t number) {
  if (folded_.Add(Fold(name)) == numbers_.size()) numbers_.push_back(number);
}

std::optional<uint32_t> NameFinder::Find(std::string_view name) const {
  const std::optional<uint32_t> place = folded_.Find(Fold(name));
  return place ? std::optional(numbers_[*place]) : std::nullopt;
}

std::vector<std::string_view> NameFinder::Near(std::string_view name, size_t count) const {
  const std::string wanted = Fold(name);
  const uint32_t limit = wanted.size() < 5 ? 1 : 2;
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
