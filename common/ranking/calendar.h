#pragma once

#include <optional>
#include <vector>

#include "common/graph/graph.h"
#include "common/index/reactions.h"

namespace coterie {

// How far after a date its likes are held out, and how far before it a bestseller is recent.
inline constexpr Micros kCalendarPeriod = 30 * kMicrosPerDay;

// The likes as they were on one date, and some that came next. Both are by user, and ascend.
struct CalendarSplit {
  Micros date = kNoTime;
  Graph kept;      // All from before the date.
  Graph held_out;  // Those of the period from then on, of users who have any that are kept.
};

// Splits at the date before which nine tenths of the likes lie. Nothing if their times only give an
// order, or if too few users come back within the period to judge by.
std::optional<CalendarSplit> SplitByCalendar(const Rows<Arc>& likes, const Reactions& reactions);

}  // namespace coterie
