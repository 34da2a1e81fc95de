#include "server/overlay/taggings.h"

#include <algorithm>
#include <numeric>

#include "common/base/sequences.h"

namespace coterie {
namespace {

// A stable counting sort by the entity of `kind`, of what `keep` makes of each tagging.
template <typename Keep, typename Entry = std::invoke_result_t<Keep, Tagging>>
Rows<Entry> GroupTaggings(std::span<const Tagging> taggings, Kind kind, const ServedTables& tables,
                          Keep keep) {
  std::vector<uint64_t> ends(tables.catalogs[kind].size() + size_t{1});
  for (const Tagging& tagging : taggings) ++ends[tagging[kind]];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<Entry> sorted(taggings.size());
  for (size_t i = taggings.size(); i-- > 0;) sorted[--ends[taggings[i][kind]]] = keep(taggings[i]);
  return {std::move(ends), std::move(sorted)};
}

}  // namespace

LiveTaggings::LiveTaggings(Array<Tagging> stored, const ServedTables& tables)
    : stored_(std::move(stored)), tables_(tables), uses_(tables.catalogs[Kind::kTags].size()) {
  for (const Tagging& tagging : stored_) ++uses_[Number(tagging.tag)];
  if (stored_.empty()) return;
  const Rows<Tagging> by_tag =
      GroupTaggings(stored_, Kind::kTags, tables, [](const Tagging& one) { return one; });
  by_item_ = GroupTaggings(by_tag.entries, Kind::kItems, tables,
                           [](const Tagging& one) { return std::pair(one.tag, one.user); });
}

bool LiveTaggings::Set(const Tagging& tagging, bool is_there) {
  const auto [entry, is_first] = is_there_.try_emplace({tagging.user, tagging.item, tagging.tag});
  if (is_first)
    entry->second = std::ranges::binary_search(by_item_.RowOrEmpty(Number(tagging.item)),
                                               std::pair(tagging.tag, tagging.user));
  if (is_first && !entry->second) {
    for (const Kind kind : kGraphKinds) added_[kind].Add(tagging[kind], 0, tagging);
  }
  const uint32_t tag = Number(tagging.tag);
  if (tag >= uses_.size()) uses_.resize(tag + 1);
  if (std::exchange(entry->second, is_there) == is_there) return false;
  uses_[tag] += is_there ? 1 : -1;
  for (const Kind kind : kGraphKinds) {
    const auto [frequency, is_new] =
        frequencies_[kind].try_emplace({tagging[kind], Number(tagging.tag)});
    if (is_new) frequency->second = StoredFrequency(kind, tagging);
    frequency->second = is_there ? frequency->second + 1 : std::max(frequency->second, 1U) - 1;
  }
  return true;
}

std::span<const Tagging> LiveTaggings::StoredOfUser(uint32_t user) const {
  return std::ranges::equal_range(stored_, UserId{user}, {}, &Tagging::user);
}

uint32_t LiveTaggings::StoredFrequency(Kind kind, const Tagging& tagging) const {
  if (kind == Kind::kItems) {
    return Size32(std::ranges::equal_range(by_item_.RowOrEmpty(tagging[kind]), tagging.tag, {},
                                           &std::pair<TagId, UserId>::first));
  }
  if (!tables_.tags.ok()) {
    return static_cast<uint32_t>(
        std::ranges::count(StoredOfUser(tagging[kind]), tagging.tag, &Tagging::tag));
  }
  const auto use = std::ranges::equal_range(tables_.tags->uses.RowOrEmpty(tagging[kind]),
                                            tagging.tag, {}, &TagUse::tag);
  return use.empty() ? 0 : use.front().frequency;
}

uint32_t LiveTaggings::CountStored(uint32_t user, uint32_t item) const {
  return Size32(std::ranges::equal_range(StoredOfUser(user), ItemId{item}, {}, &Tagging::item));
}

std::vector<Tagging> LiveTaggings::EverOf(Kind kind, uint32_t entity) const {
  std::vector<Tagging> taggings;
  if (kind == Kind::kUsers) {
    std::ranges::copy(StoredOfUser(entity), std::back_inserter(taggings));
  } else {
    for (const auto& [tag, user] : by_item_.RowOrEmpty(entity))
      taggings.push_back({user, ItemId{entity}, tag});
    std::ranges::sort(taggings);
  }
  for (const auto* added = added_[kind].Latest(entity); added != nullptr; added = added->earlier)
    taggings.push_back(added->value);
  return taggings;
}

uint64_t LiveTaggings::bytes() const {
  uint64_t total = BytesOfMap(is_there_);
  for (const Kind kind : kGraphKinds)
    total += BytesOfMap(frequencies_[kind]) + added_[kind].bytes();
  return total;
}

}  // namespace coterie
