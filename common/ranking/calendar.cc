#include "common/ranking/calendar.h"

#include <algorithm>

namespace coterie {
namespace {

constexpr size_t kLikesPerLateOne = 10;
constexpr uint32_t kFewestWhoComeBack = 100;
// An earlier time is a counter.
constexpr Micros kEarliestRealDate = kMicrosPerDay * 365 * 10;

// As they do where each user's rows are numbered from one made-up moment on.
bool BeginTogether(std::span<const Micros> first_times) {
  const auto first = std::ranges::count(first_times, std::ranges::min(first_times));
  return 2 * first > std::ssize(first_times);
}

Micros DateToSplitAt(const Rows<Arc>& likes, const Reactions& reactions) {
  std::vector<Micros> all;
  std::vector<Micros> first_times;
  for (uint32_t user = 0; user < likes.size(); ++user) {
    std::vector<Micros> times = TimesOf(likes[user], reactions.RowOrEmpty(user));
    std::erase(times, kNoTime);
    if (!times.empty()) first_times.push_back(std::ranges::min(times));
    all.insert(all.end(), times.begin(), times.end());
  }
  if (all.empty() || BeginTogether(first_times)) return kNoTime;
  const auto date = all.end() - 1 - static_cast<ptrdiff_t>(all.size() / kLikesPerLateOne);
  std::ranges::nth_element(all, date);
  return *date < kEarliestRealDate ? kNoTime : *date;
}

}  // namespace

std::optional<CalendarSplit> SplitByCalendar(const Rows<Arc>& likes, const Reactions& reactions) {
  if (reactions.has_times == 0) return std::nullopt;
  CalendarSplit split{DateToSplitAt(likes, reactions)};
  if (split.date == kNoTime) return std::nullopt;
  uint32_t returning = 0;
  for (uint32_t user = 0; user < likes.size(); ++user) {
    const std::span<const Arc> own = likes[user];
    const std::vector<Micros> times = TimesOf(own, reactions.RowOrEmpty(user));
    const bool is_known = !own.empty() && std::ranges::min(times) < split.date;
    for (size_t i = 0; i < own.size() && is_known; ++i) {
      if (times[i] < split.date + kCalendarPeriod)
        (times[i] < split.date ? split.kept : split.held_out).arcs.push_back(own[i]);
    }
    split.kept.EndVertex();
    split.held_out.EndVertex();
    returning += split.held_out[user].empty() ? 0 : 1;
  }
  if (returning < kFewestWhoComeBack) return std::nullopt;
  return split;
}

}  // namespace coterie
