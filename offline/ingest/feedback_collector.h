#pragma once

#include <cstdint>

#include "absl/container/flat_hash_map.h"

#include "common/changes/change_memory.h"
#include "offline/dataset.h"

namespace coterie {

// What several rows of interests for one user and one item come to. The time is always the latest.
enum class Repeats : uint8_t { kAdd, kLast, kMax };

// Sums up interests and events. Its memory follows the pairs of a user and an item, and the ids of
// the last ten million events.
class FeedbackCollector {
 public:
  explicit FeedbackCollector(Repeats repeats) : repeats_(repeats) {}

  // Returns whether the pair is new. All interests must come before the first event.
  bool AddInterest(uint32_t user, uint32_t item, const Feedback& interest);
  void AddEvent(uint32_t user, uint32_t item, const EventMeaning& meaning, Micros time);
  bool IsNewEvent(std::string_view id) { return memory_.AddEvent(id); }

  // Sets its interests, reactions and past, once it has all users.
  void MoveTo(Dataset& dataset) &&;

 private:
  Repeats repeats_;
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, Feedback> pairs_;
  ChangeMemory memory_;
};

}  // namespace coterie
