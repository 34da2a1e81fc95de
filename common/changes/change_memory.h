#pragma once

#include <cstdint>
#include <deque>
#include <initializer_list>
#include <optional>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"

#include "common/base/ids.h"
#include "common/index/past_changes.h"

namespace coterie {

// What an Interaction keeps of an event's id. It is 0 for none, and for one that a client made up
// for its own retries, which no file can have.
uint32_t HashOfEventId(std::string_view id);

// A version's ChangeHashes, with the events and removals that have come since. Not thread-safe.
class ChangeMemory {
 public:
  // It remembers at least the last so many ids of events.
  static constexpr uint32_t kEventIds = 10'000'000;

  explicit ChangeMemory(ChangeHashes stored = {}, uint32_t event_ids = kEventIds);

  // Returns false if an event has had this id, user and item.
  bool AddEvent(std::string_view id, std::string_view user, std::string_view item);

  void AddRemoval(Kind kind, std::string_view id, Micros time);
  // The time of the last, or kNoTime.
  Micros RemovedAt(Kind kind, std::string_view id) const;

  // For an `item` change, which alone ends an item's removal.
  void AddReturn(std::string_view item);
  bool IsTakenDown(std::string_view item) const;

  // A clock that is fast dates some of a user's rows after their removal. Only a row that is dated
  // after those too, in a file, is a new one.
  void AddDateOfRemovedRow(std::string_view user, Micros dated);
  Micros LatestRemovedRow(Kind kind, std::string_view id) const;

  // For each entity of a version in format 3. Its hash of a removed id can be that of a short one
  // of the other kind, and it did not mark a return.
  void ClearFormatThreeRemoval(Kind kind, std::string_view id);

  bool has_removals() const { return !marks_.empty() || !stored_.removals.empty(); }
  uint64_t bytes() const;

  ChangeHashes Finish() &&;

 private:
  // What a mark is of. These numbers are hashed, and so are stored.
  enum class Marked : uint8_t { kItemRemoval, kUserRemoval, kItemReturn, kDateOfRemovedRow };

  static Marked RemovalOf(Kind kind) {
    return kind == Kind::kUsers ? Marked::kUserRemoval : Marked::kItemRemoval;
  }

  void KeyBareEventIds();
  uint64_t Keyed(std::initializer_list<uint64_t> hashes) const;
  uint64_t HashOf(Marked what, std::string_view id) const;
  std::optional<Micros> FindMark(uint64_t hash) const;
  Micros TimeOf(Marked what, std::string_view id) const;
  void Raise(Marked what, std::string_view id, Micros time);

  ChangeHashes stored_;
  uint32_t max_event_ids_;
  absl::flat_hash_set<uint64_t> event_ids_;
  std::deque<uint64_t> event_order_;
  absl::flat_hash_map<uint64_t, Micros> marks_;
};

}  // namespace coterie
