#include "common/changes/change_memory.h"

#include <xxhash.h>

#include <algorithm>
#include <random>
#include <utility>
#include <vector>

#include "common/base/sequences.h"
#include "common/messages/changes.h"

namespace coterie {
namespace {

uint64_t BareHash(std::string_view text) { return XXH3_64bits(text.data(), text.size()); }

// From each hash with its rank.
void SetEventIds(std::vector<std::pair<uint64_t, uint32_t>> events, ChangeHashes& hashes) {
  std::ranges::sort(events);
  std::vector<uint64_t> ids(events.size());
  std::vector<uint32_t> ranks(events.size());
  for (size_t i = 0; i < events.size(); ++i) std::tie(ids[i], ranks[i]) = events[i];
  hashes.event_ids = std::move(ids);
  hashes.event_ranks = std::move(ranks);
}

}  // namespace

uint32_t HashOfEventId(std::string_view id) {
  if (id.empty() || id.starts_with(kMadeUpEventId)) return 0;
  return std::max(1U, static_cast<uint32_t>(BareHash(id)));
}

ChangeMemory::ChangeMemory(ChangeHashes stored, uint32_t event_ids)
    : stored_(std::move(stored)), max_event_ids_(event_ids) {
  if (stored_.key == 0) {
    std::random_device device;
    stored_.key = std::uniform_int_distribution<uint64_t>(1)(device);
  }
  if (!stored_.are_events_keyed) KeyBareEventIds();
}

void ChangeMemory::KeyBareEventIds() {
  std::vector<std::pair<uint64_t, uint32_t>> events(stored_.event_ids.size());
  for (size_t i = 0; i < events.size(); ++i)
    events[i] = {Keyed({stored_.event_ids[i]}), stored_.event_ranks[i]};
  stored_.bare_event_ids = Size32(events);
  stored_.are_events_keyed = true;
  SetEventIds(std::move(events), stored_);
}

uint64_t ChangeMemory::Keyed(std::initializer_list<uint64_t> hashes) const {
  return XXH3_64bits_withSeed(hashes.begin(), hashes.size() * sizeof(uint64_t), stored_.key);
}

bool ChangeMemory::AddEvent(std::string_view id, std::string_view user, std::string_view item) {
  const uint64_t bare = BareHash(id);
  if (stored_.bare_event_ids > 0 && std::ranges::binary_search(stored_.event_ids, Keyed({bare})))
    return false;
  const uint64_t hash = Keyed({bare, BareHash(user), BareHash(item)});
  if (std::ranges::binary_search(stored_.event_ids, hash) || !event_ids_.insert(hash).second)
    return false;
  event_order_.push_back(hash);
  if (event_order_.size() > max_event_ids_) {
    event_ids_.erase(event_order_.front());
    event_order_.pop_front();
  }
  return true;
}

uint64_t ChangeMemory::HashOf(Marked what, std::string_view id) const {
  return Keyed({Number(what), BareHash(id)});
}

std::optional<Micros> ChangeMemory::FindMark(uint64_t hash) const {
  if (const auto recent = marks_.find(hash); recent != marks_.end()) return recent->second;
  const auto stored =
      std::ranges::lower_bound(stored_.removals, hash, {}, &ChangeHashes::Mark::hash);
  if (stored == stored_.removals.end() || stored->hash != hash) return std::nullopt;
  return stored->time;
}

Micros ChangeMemory::TimeOf(Marked what, std::string_view id) const {
  if (!has_removals()) return kNoTime;
  const std::optional<Micros> time = FindMark(HashOf(what, id));
  if (time || what > Marked::kUserRemoval || stored_.removals.empty())
    return time.value_or(kNoTime);
  // As format 3 hashed a removal.
  return FindMark(XXH3_64bits_withSeed(id.data(), id.size(), stored_.key + Number(what)))
      .value_or(kNoTime);
}

void ChangeMemory::ClearFormatThreeRemoval(Kind kind, std::string_view id) {
  if (RemovedAt(kind, id) != kNoTime) marks_[HashOf(RemovalOf(kind), id)] = kNoTime;
}

void ChangeMemory::Raise(Marked what, std::string_view id, Micros time) {
  if (time > TimeOf(what, id)) marks_[HashOf(what, id)] = time;
}

void ChangeMemory::AddRemoval(Kind kind, std::string_view id, Micros time) {
  // It may share its entry in the log, and so its time, with the return before it.
  if (kind == Kind::kItems) time = std::max(time, TimeOf(Marked::kItemReturn, id) + 1);
  marks_[HashOf(RemovalOf(kind), id)] = std::max(time, RemovedAt(kind, id));
}

Micros ChangeMemory::RemovedAt(Kind kind, std::string_view id) const {
  return TimeOf(RemovalOf(kind), id);
}

void ChangeMemory::AddReturn(std::string_view item) {
  Raise(Marked::kItemReturn, item, RemovedAt(Kind::kItems, item));
}

bool ChangeMemory::IsTakenDown(std::string_view item) const {
  const Micros removed_at = RemovedAt(Kind::kItems, item);
  return removed_at != kNoTime && removed_at > TimeOf(Marked::kItemReturn, item);
}

void ChangeMemory::AddDateOfRemovedRow(std::string_view user, Micros dated) {
  if (dated > RemovedAt(Kind::kUsers, user)) Raise(Marked::kDateOfRemovedRow, user, dated);
}

Micros ChangeMemory::LatestRemovedRow(Kind kind, std::string_view id) const {
  const Micros removed_at = RemovedAt(kind, id);
  if (removed_at == kNoTime || kind != Kind::kUsers) return removed_at;
  return std::max(removed_at, TimeOf(Marked::kDateOfRemovedRow, id));
}

uint64_t ChangeMemory::bytes() const {
  return sizeof(uint64_t) * (event_ids_.capacity() + event_order_.size() + (2 * marks_.capacity()));
}

ChangeHashes ChangeMemory::Finish() && {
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
  SetEventIds(std::move(events), stored_);
  stored_.bare_event_ids -= std::min(stored_.bare_event_ids, forgotten);

  for (const auto& [hash, time] : stored_.removals) marks_.try_emplace(hash, time);
  std::vector<ChangeHashes::Mark> marks;
  marks.reserve(marks_.size());
  for (const auto& [hash, time] : marks_) marks.push_back({hash, time});
  std::ranges::sort(marks, {}, &ChangeHashes::Mark::hash);
  stored_.removals = std::move(marks);
  if (stored_.removals.empty() && stored_.event_ids.empty()) stored_.key = 0;
  return std::move(stored_);
}

}  // namespace coterie
