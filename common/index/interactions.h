#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "common/base/feedback.h"
#include "common/containers/array.h"

namespace coterie {

// One thing that a user did with an item: an event, or an interest, which states the sum of all up
// to its time. These bytes are stored.
struct Interaction {
  uint32_t item = 0;
  float weight = 0;
  Micros dated = kNoTime;  // By its source, whose clock may be wrong.
  // When it was logged. One from a file has this only if it is known to be dated too late.
  Micros logged = kNoTime;
  uint32_t id = 0;  // A hash of the event's, or 0.
  uint16_t type = kNoEventType;
  Sense sense : 8 = Sense::kNeutral;  // A neutral interest is a removal.
  bool is_interest : 1 = false;
  bool is_live : 1 = false;
  bool is_in_files : 1 = false;  // With `is_live`, both had it.
  // A live event that the files are taken to hold, though no id or time proves it. Without
  // `is_in_files`, it is inside one of their sums.
  bool is_presumed : 1 = false;
  bool is_sum : 1 = false;  // Of old events of one type, with the times of the latest.
  bool is_heaviest : 1 = false;
  bool is_rating : 1 = false;        // A live interest whose weight decides its sense.
  bool is_dated_by_day : 1 = false;  // Its file gave no time of day.

  static Interaction OfEvent(uint32_t item, const EventMeaning& meaning, Micros dated) {
    Interaction event;
    event.item = item;
    event.weight = meaning.weight;
    event.dated = dated;
    event.type = meaning.type;
    event.sense = meaning.sense;
    event.is_heaviest = meaning.is_heaviest;
    return event;
  }

  // A row of the table of interests.
  static Interaction OfRow(uint32_t item, const Feedback& row) {
    Interaction interest = OfEvent(item, {row.sense, row.weight}, row.time());
    interest.is_interest = true;
    interest.is_in_files = true;
    return interest;
  }

  // Nothing happens later than it is logged.
  Micros time() const {
    return dated == kNoTime || logged == kNoTime ? std::max(dated, logged)
                                                 : std::min(dated, logged);
  }
};
static_assert(sizeof(Interaction) == 32);

// By user, and then by ascending item: what their interests and reactions were worked out from. A
// pair that has none here is just its row. It may have no rows. Immutable.
using Interactions = Rows<Interaction>;

inline std::span<const Interaction> InteractionsWith(std::span<const Interaction> row,
                                                     uint32_t item) {
  return std::ranges::equal_range(row, item, {}, &Interaction::item);
}

// Calls `visit` with the interactions of each item of a row.
template <typename Visit>
void ForEachPair(std::span<const Interaction> row, Visit visit) {
  while (!row.empty()) {
    size_t count = 1;
    while (count < row.size() && row[count].item == row[0].item) ++count;
    visit(row.first(count));
    row = row.subspan(count);
  }
}

}  // namespace coterie
