#include "common/changes/change_memory.h"

#include <xxhash.h>

#include <algorithm>
#include <random>
#include <utility>
#include <vector>

#include "common/base/sequences.h"

namespace coterie {

ChangeMemory::ChangeMemory(PastChanges stored, uint32_t event_ids)
    : stored_(std::move(stored)), max_event_ids_(event_ids) {
  if (!stored_.removals.empty()) return;
  std::random_device device;
  stored_.key = std::uniform_int_distribution<uint64_t>()(device);
}

bool ChangeMemory::AddEvent(std::string_view id) {
  const uint64_t hash = XXH3_64bits(id.data(), id.size());
  if (std::ranges::binary_search(stored_.event_ids, hash) || !event_ids_.insert(hash).second)
    return false;
  event_order_.push_back(hash);
  if (event_order_.size() > max_event_ids_) {
    event_ids_.erase(event_order_.front());
    event_order_.pop_front();
  }
  return true;
}

uint64_t ChangeMemory::HashOf(Kind kind, std::string_view id) const {
  return XXH3_64bits_withSeed(id.data(), id.size(), stored_.key + Number(kind));
}

void ChangeMemory::AddRemoval(Kind kind, std::string_view id, Micros time) {
  Micros& latest = removals_[HashOf(kind, id)];
  latest = std::max(latest, time);
}

bool ChangeMemory::WasRemovedAfter(Kind kind, std::string_view id, Micros time) const {
  if (removals_.empty() && stored_.removals.empty()) return false;
  const uint64_t hash = HashOf(kind, id);
  if (const auto recent = removals_.find(hash); recent != removals_.end() && recent->second > time)
    return true;
  const auto stored =
      std::ranges::lower_bound(stored_.removals, hash, {}, &PastChanges::Removal::hash);
  return stored != stored_.removals.end() && stored->hash == hash && stored->time > time;
}

uint64_t ChangeMemory::bytes() const {
  return sizeof(uint64_t) *
         (event_ids_.capacity() + event_order_.size() + (2 * removals_.capacity()));
}

PastChanges ChangeMemory::Finish(Micros expired) && {
  event_ids_ = {};
  const size_t count = stored_.event_ids.size() + event_order_.size();
  const auto forgotten = static_cast<uint32_t>(count - std::min<size_t>(count, max_event_ids_));
  std::vector<std::pair<uint64_t, uint32_t>> events;
  events.reserve(count - forgotten);
  for (size_t i = 0; i < stored_.event_ids.size(); ++i) {
    if (stored_.event_ranks[i] >= forgotten)
      events.emplace_back(stored_.event_ids[i], stored_.event_ranks[i] - forgotten);
  }
  for (; !event_order_.empty(); event_order_.pop_front())
    events.emplace_back(event_order_.front(), Size32(events));
  std::ranges::sort(events);
  std::vector<uint64_t> ids(events.size());
  std::vector<uint32_t> ranks(events.size());
  for (size_t i = 0; i < events.size(); ++i) std::tie(ids[i], ranks[i]) = events[i];

  for (const auto& [hash, time] : stored_.removals)
    removals_[hash] = std::max(removals_[hash], time);
  std::vector<PastChanges::Removal> removals;
  for (const auto& [hash, time] : removals_) {
    if (time > expired) removals.push_back({hash, time});
  }
  std::ranges::sort(removals, {}, &PastChanges::Removal::hash);
  const uint64_t key = removals.empty() ? 0 : stored_.key;
  return {std::move(ids), std::move(ranks), key, std::move(removals)};
}

}  // namespace coterie
