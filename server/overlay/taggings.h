#pragma once

#include <tuple>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "common/index/inputs.h"
#include "server/overlay/history.h"
#include "storage/tables/served_tables.h"

namespace coterie {

// Which taggings there are after the changes so far. For an OverlayWriter: not thread-safe.
class LiveTaggings {
 public:
  // `stored` is sorted. It is indexed at once, so that no removal holds up the writes. `tables`
  // must outlive this.
  LiveTaggings(Array<Tagging> stored, const ServedTables& tables);

  // Returns whether that changes anything.
  bool Set(const Tagging& tagging, bool is_there);

  // Of the taggings that are there, those with this one's tag, and its user or its item. It must
  // have been set.
  uint32_t Frequency(Kind kind, const Tagging& tagging) const {
    return frequencies_[kind].at({tagging[kind], Number(tagging.tag)});
  }

  // Of all taggings that are there. The tag must be stored, or have been set.
  uint32_t Uses(uint32_t tag) const { return uses_[tag]; }

  uint32_t CountStored(uint32_t user, uint32_t item) const;

  // All that a user or an item has had. Some may be gone.
  std::vector<Tagging> EverOf(Kind kind, uint32_t entity) const;

  uint64_t bytes() const;

 private:
  using Pair = std::pair<uint32_t, uint32_t>;

  std::span<const Tagging> StoredOfUser(uint32_t user) const;
  uint32_t StoredFrequency(Kind kind, const Tagging& tagging) const;

  Array<Tagging> stored_;
  const ServedTables& tables_;
  Rows<std::pair<TagId, UserId>> by_item_;  // The same, in ascending order.
  absl::flat_hash_map<std::tuple<UserId, ItemId, TagId>, bool> is_there_;
  ByKind<absl::flat_hash_map<Pair, uint32_t>> frequencies_;
  ByKind<History<Tagging>> added_;
  std::vector<uint32_t> uses_;  // By tag.
};

// About the memory that an absl::flat_hash_map takes.
template <typename Map>
uint64_t BytesOfMap(const Map& map) {
  return map.capacity() * (sizeof(typename Map::value_type) + 1);
}

}  // namespace coterie
