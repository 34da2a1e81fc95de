#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "common/changes/change_memory.h"
#include "common/changes/pair_history.h"
#include "offline/dataset.h"

namespace coterie {

// What several rows of interests for one user and one item come to. The time is always the latest.
enum class Repeats : uint8_t { kAdd, kLast, kMax };

// A row of --events.
struct FileEvent {
  uint32_t user = 0;
  uint32_t item = 0;
  EventMeaning meaning;
  Micros time = kNoTime;
  std::string_view written_time;  // As the file spells it.
  std::string_view id;            // Empty if it has none.
};

// Sums up interests and events. Its memory follows the pairs of a user and an item, and the last
// ten million events.
class FeedbackCollector {
 public:
  explicit FeedbackCollector(Repeats repeats) : repeats_(repeats) {}

  // Returns whether the pair is new. All interests must come before the first event.
  bool AddInterest(uint32_t user, uint32_t item, const Feedback& interest);
  // Returns false, and drops it, if an earlier one had its id, user and item.
  bool AddEvent(const FileEvent& event);

  // Sets its interests, reactions and interactions, once it has all users.
  void MoveTo(Dataset& dataset) &&;

 private:
  void MergeRecent();

  Repeats repeats_;
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, Feedback> pairs_;
  Interactions events_;
  std::vector<UserInteraction> recent_;  // Events that are not yet among those.
  uint32_t users_ = 0;
  ChangeMemory memory_;
};

}  // namespace coterie
