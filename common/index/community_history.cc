#include "common/index/community_history.h"

#include <algorithm>

namespace coterie {

std::span<const CommunityHistory::Event> CommunityHistory::EventsOf(uint32_t serial) const {
  return std::ranges::equal_range(events, serial, {}, &Event::serial);
}

std::span<const CommunityHistory::Size> CommunityHistory::ChangesOfSize(uint32_t serial) const {
  return std::ranges::equal_range(sizes, serial, {}, &Size::serial);
}

std::optional<uint32_t> CommunityHistory::HeirOf(uint32_t serial) const {
  const auto found = std::ranges::lower_bound(redirects, serial, {}, &Redirect::ended);
  if (found == redirects.end() || found->ended != serial) return std::nullopt;
  return found->heir;
}

std::vector<CommunityHistory::Size> CommunityHistory::DailySizes(const Size& now) const {
  const std::span<const Size> changes = ChangesOfSize(now.serial);
  std::vector<Size> daily;
  for (const uint32_t day : days) {
    const auto later = std::ranges::upper_bound(changes, day, {}, &Size::day);
    if (day < now.day && later != changes.begin() && std::prev(later)->day > 0)
      daily.push_back({now.serial, day, std::prev(later)->size});
  }
  daily.push_back(now);
  return daily;
}

}  // namespace coterie
