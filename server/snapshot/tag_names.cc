#include "server/snapshot/tag_names.h"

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

TagNames::TagNames(const Catalog& catalog, const TagDirectory& directory) {
  const auto holders = [&](uint32_t tag) { return directory.size(TagId{tag}, 0); };
  std::vector<uint32_t> order = Iota(catalog.size());
  std::ranges::stable_sort(order, std::greater(), holders);
  for (const uint32_t tag : order) {
    if (holders(tag) > 0 && folded_.Add(Fold(catalog.name(tag))) == tags_.size())
      tags_.push_back(TagId{tag});
  }
}

std::optional<TagId> TagNames::Find(std::string_view name) const {
  const std::optional<uint32_t> number = folded_.Find(Fold(name));
  return number ? std::optional(tags_[*number]) : std::nullopt;
}

std::vector<TagId> TagNames::Near(std::string_view name, size_t count) const {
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
  std::vector<TagId> tags;
  tags.reserve(near.size());
  for (const auto& [distance, number] : near) tags.push_back(tags_[number]);
  return tags;
}

}  // namespace coterie
