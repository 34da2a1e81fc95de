#include "common/changes/pair_history.h"

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <numeric>
#include <tuple>

#include "tbb/parallel_for.h"

#include "common/base/ids.h"

namespace coterie {
namespace {

// An export may cut or round a time to the millisecond or the second, or give only its day.
bool IsSameMoment(const Interaction& in_file, Micros live) {
  constexpr Micros kMicrosPerMilli = 1000;
  const Micros later_by = live - in_file.dated;
  if (in_file.is_dated_by_day) return later_by >= 0 && later_by < kMicrosPerDay;
  for (const Micros unit : {kMicrosPerSecond, kMicrosPerMilli}) {
    if (in_file.dated % unit == 0) return std::abs(later_by) < unit;
  }
  return later_by == 0;
}

// The files' own copy of the event `live`, or null.
Interaction* FindCopy(PairHistory& history, const Interaction& live) {
  Interaction* by_time = nullptr;
  for (Interaction& other : history) {
    if (other.is_live || other.is_interest || other.is_sum || live.is_sum) continue;
    if (live.id != 0 && other.id != 0) {
      if (live.id == other.id) return &other;
    } else if (other.type == live.type && other.dated != kNoTime &&
               IsSameMoment(other, live.dated) &&
               (by_time == nullptr || other.dated == live.dated)) {
      by_time = &other;
    }
  }
  return by_time;
}

auto KindOfEvent(const Interaction& event) {
  return std::make_tuple(event.type, event.sense, event.is_heaviest, event.is_live,
                         event.is_in_files, event.is_presumed);
}

// An event with no time and no id can never be known again, so it is summed up too.
bool IsOld(const Interaction& event, Micros horizon) {
  if (event.is_interest || event.is_sum) return false;
  return event.time() < horizon || (event.time() == kNoTime && event.id == 0);
}

// The time before which all but the latest `kept` of these events lie.
Micros HorizonOf(std::span<const Interaction> all, uint32_t kept) {
  if (all.size() <= kept) return kNoTime;
  std::vector<Micros> times;
  for (const Interaction& one : all) {
    if (!one.is_interest && !one.is_sum) times.push_back(one.time());
  }
  if (times.size() <= kept) return kNoTime;
  std::ranges::nth_element(times, times.begin() + kept, std::greater());
  return times[kept] + 1;
}

PairHistory WithOldEventsSummed(std::span<const Interaction> history, Micros horizon) {
  horizon = std::max(horizon, HorizonOf(history, kEventsKeptOfAPair));
  const Interaction* const interest = LatestInterest(history);
  PairHistory result;
  PairHistory sums;
  for (Interaction one : history) {
    if (!one.is_sum && !IsOld(one, horizon)) {
      result.push_back(one);
      continue;
    }
    if (!AddsTo(interest, one)) continue;
    one.dated = one.time();
    one.id = 0;
    one.is_sum = true;
    auto* const sum = std::ranges::find(sums, KindOfEvent(one), KindOfEvent);
    if (sum == sums.end()) {
      sums.push_back(one);
      continue;
    }
    sum->weight = std::min(sum->weight + one.weight, static_cast<float>(kMaxWeight));
    sum->dated = std::max(sum->dated, one.dated);
    sum->logged = sum->is_live ? std::max(sum->logged, one.logged) : kNoTime;
  }
  result.insert(result.begin(), sums.begin(), sums.end());
  return result;
}

// `shorten(pair, keep)` calls `keep` with what stays of the pair's history.
template <typename Shorten>
Interactions ShortenPairs(const Interactions& all, Shorten shorten) {
  std::vector<uint64_t> offsets = {0};
  std::vector<Interaction> kept;
  kept.reserve(all.entries.size());
  const auto keep = [&](std::span<const Interaction> history) {
    kept.insert(kept.end(), history.begin(), history.end());
  };
  for (uint32_t user = 0; user < all.size(); ++user) {
    ForEachPair(all[user], [&](std::span<const Interaction> pair) { shorten(pair, keep); });
    offsets.push_back(kept.size());
  }
  return {std::move(offsets), std::move(kept)};
}

}  // namespace

const Interaction* LatestInterest(std::span<const Interaction> history) {
  const Interaction* latest = nullptr;
  for (const Interaction& one : history) {
    if (one.is_interest &&
        (latest == nullptr ||
         std::make_pair(one.time(), one.is_live) > std::make_pair(latest->time(), latest->is_live)))
      latest = &one;
  }
  return latest;
}

// A build's table of events adds to its table of interests, whatever their times.
bool AddsTo(const Interaction* interest, const Interaction& event) {
  return interest == nullptr || event.time() > interest->time() ||
         (!interest->is_live && event.is_in_files);
}

Feedback Resolve(std::span<const Interaction> history, bool has_times) {
  const Interaction* const interest = LatestInterest(history);
  Feedback feedback;
  if (interest != nullptr) {
    const bool shows_time = has_times || interest->dated != kNoTime;
    feedback =
        Feedback::Of(interest->sense, interest->weight, shows_time ? interest->time() : kNoTime);
  }
  const bool counts_sums_of_files = interest == nullptr || !interest->is_live;
  for (const Interaction& event : history) {
    if (event.is_interest || !AddsTo(interest, event)) continue;
    const bool is_counted = event.is_presumed && !event.is_in_files && counts_sums_of_files;
    feedback.Add({event.sense, is_counted ? 0 : event.weight, event.is_heaviest}, event.time());
  }
  return feedback;
}

void Insert(PairHistory& history, Interaction live) {
  Interaction* own = nullptr;
  if (live.is_interest) {
    own = std::ranges::find_if(
        history, [](const Interaction& other) { return other.is_interest && other.is_live; });
    if (own == history.end()) own = nullptr;
    if (own != nullptr && own->time() > live.time()) return;
  } else {
    own = FindCopy(history, live);
    live.is_in_files = own != nullptr;
  }
  if (own != nullptr) {
    *own = live;
  } else {
    history.push_back(live);
  }
}

void AddLogged(PairHistory& history, Interaction live) {
  // The changes of one entry share its time, and yet have an order.
  for (const Interaction& earlier : history) {
    if (earlier.is_live) live.logged = std::max(live.logged, earlier.logged + 1);
  }
  for (Interaction& earlier : history) {
    // What a file had before this was logged has happened by now, whatever its date.
    if (!earlier.is_live && earlier.time() >= live.logged) earlier.logged = live.logged - 1;
    if (earlier.is_sum && earlier.is_in_files && earlier.type == live.type && !live.is_interest &&
        live.time() <= earlier.time())
      live.is_presumed = true;
  }
  Insert(history, live);
  if (history.size() > size_t{2} * kEventsKeptOfAPair)
    history = WithOldEventsSummed(history, kNoTime);
}

void SetTagCount(PairHistory& history, uint32_t item, uint32_t tags) {
  const auto is_of_files = [](const Interaction& one) { return !one.is_live; };
  history.erase(std::ranges::remove_if(history, is_of_files).begin(), history.end());
  if (tags == 0) return;
  history.push_back(
      Interaction::OfRow(item, Feedback::Of(Sense::kLike, static_cast<float>(tags), kNoTime)));
}

Interactions GroupByUser(Interactions rows, std::vector<UserInteraction> more, uint32_t users) {
  std::vector<uint64_t> offsets(size_t{users} + 1);
  for (uint32_t user = 0; user < users; ++user) offsets[user + 1] = rows.RowOrEmpty(user).size();
  for (const auto& [user, one] : more) ++offsets[user + 1];
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  std::vector<Interaction> all(offsets.back());
  std::vector<Interaction*> ends(users);
  for (uint32_t user = 0; user < users; ++user)
    ends[user] = std::ranges::copy(rows.RowOrEmpty(user), all.data() + offsets[user]).out;
  for (const auto& [user, one] : more) *ends[user]++ = one;
  tbb::parallel_for(0U, users, [&](uint32_t user) {
    std::ranges::stable_sort(all.data() + offsets[user], ends[user], {}, &Interaction::item);
  });
  return {std::move(offsets), std::move(all)};
}

Interactions SumOldEvents(const Interactions& all, uint32_t kept) {
  const Micros horizon = HorizonOf(all.entries, kept);
  return ShortenPairs(all, [&](std::span<const Interaction> pair, auto keep) {
    const bool has_old = pair.size() > kEventsKeptOfAPair ||
                         std::ranges::any_of(pair, [&](auto& one) { return IsOld(one, horizon); });
    if (!has_old) return keep(pair);
    keep(WithOldEventsSummed(pair, horizon));
  });
}

Interactions WithoutPlainSums(const Interactions& all) {
  const auto is_plain = [](const Interaction& one) {
    return (one.is_sum || one.is_interest) && !one.is_live && one.sense == Sense::kLike;
  };
  if (std::ranges::none_of(all.entries, [](const auto& one) { return one.is_sum; })) return all;
  return ShortenPairs(all, [&](std::span<const Interaction> pair, auto keep) {
    if (!std::ranges::all_of(pair, is_plain)) keep(pair);
  });
}

}  // namespace coterie
