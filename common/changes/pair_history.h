#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/inlined_vector.h"

#include "common/index/interactions.h"

// All that has passed between one user and one item, and what it comes to. The server and the
// indexer both work an interest out from this, so it cannot depend on when an update ran.
namespace coterie {

using PairHistory = absl::InlinedVector<Interaction, 1>;

// A version keeps so many events one by one, and sums up the older ones. They bound its size, and
// the work of one change.
inline constexpr uint32_t kEventsKept = 10'000'000;
inline constexpr uint32_t kEventsKeptOfAPair = 500;

// The latest interest, and the events that it does not hold. A live interest that gives no time has
// that of its change only if the index `has_times`.
Feedback Resolve(std::span<const Interaction> history, bool has_times);

// Resolve's choice, or null.
const Interaction* LatestInterest(std::span<const Interaction> history);
// Whether `event` adds to that.
bool AddsTo(const Interaction* interest, const Interaction& event);

// Adds one that has just been logged.
void AddLogged(PairHistory& history, Interaction live);

// Adds a live one as it is. An event that the files have too, by its id or its time, takes the
// place of theirs.
void Insert(PairHistory& history, Interaction live);

// For an index whose interests come from taggings: the number of tags is all that the files give.
void SetTagCount(PairHistory& history, uint32_t item, uint32_t tags);

using UserInteraction = std::pair<uint32_t, Interaction>;

// `rows` with `more`, for so many users. Those of one pair keep their order.
Interactions GroupByUser(Interactions rows, std::vector<UserInteraction> more, uint32_t users);

// Sums up all but about the latest `kept` events. No pair's Resolve changes.
Interactions SumOldEvents(const Interactions& all, uint32_t kept = kEventsKept);

// Without the pairs that are only sums of a file's likes. Their rows say nearly as much.
Interactions WithoutPlainSums(const Interactions& all);

}  // namespace coterie
