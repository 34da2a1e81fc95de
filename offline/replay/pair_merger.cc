#include "offline/replay/pair_merger.h"

#include <algorithm>
#include <cstdlib>
#include <utility>
#include <vector>

#include "common/base/status.h"

namespace coterie {
namespace {

// Weights are floats, and two sums of the same ones differ by about this share.
constexpr float kRounding = 1e-6F;

// With so many lookalikes, and ten for each event that is proven, the files have ids or a clock of
// their own. Fewer are chance.
constexpr uint64_t kLookalikesThatStop = 20;
constexpr uint64_t kLookalikesPerProven = 10;

float WeightOf(std::span<const Interaction> history) { return Resolve(history, false).weight; }

bool IsOnlyInFiles(const Interaction& one) { return !one.is_live; }
bool IsOnlyLiveEvent(const Interaction& one) {
  return one.is_live && !one.is_interest && !one.is_in_files;
}

bool AreOfOneSecond(Micros a, Micros b) { return a / kMicrosPerSecond == b / kMicrosPerSecond; }

// What was found to be dated too late still is, in new files.
void KeepCorrectedTimes(std::span<const Interaction> earlier, PairHistory& files) {
  for (const Interaction& known : earlier) {
    if (known.time() >= known.dated) continue;
    for (Interaction& one : files) {
      if (AreOfOneSecond(one.dated, known.dated)) one.logged = known.logged;
    }
  }
}

// Whether the files give only a row that is no later than what is known, as an export of the index
// does.
bool IsNoNewerRow(std::span<const Interaction> files, std::span<const Interaction> earlier) {
  if (files.size() != 1 || !files[0].is_interest) return false;
  return files[0].dated == kNoTime || std::ranges::any_of(earlier, [&](const Interaction& known) {
           return (known.is_live || !known.is_interest) && known.time() == files[0].time();
         });
}

// An event that the earlier files had too is no live one's copy. Until Presume is done, such a one
// is marked as presumed.
void MarkEarlierEvents(std::span<const Interaction> earlier, PairHistory& files) {
  for (const Interaction& known : earlier) {
    if (known.is_live) continue;
    auto* const same = std::ranges::find_if(files, [&](const Interaction& one) {
      return one.dated == known.dated && one.type == known.type && !one.is_live && !one.is_presumed;
    });
    if (same != files.end()) same->is_presumed = true;
  }
}

// Takes `weight` out of an event of which a sum holds only a part, and returns that.
Interaction SplitOff(Interaction& event, float weight) {
  event.is_sum = true;
  event.id = 0;
  event.weight -= weight;
  Interaction rest = event;
  rest.weight = weight;
  rest.is_presumed = false;
  return rest;
}

// The files' event of the type of `live` that is nearest in time, among those that `suit`. Or null.
template <typename Suits>
Interaction* NearestOfItsType(PairHistory& history, const Interaction& live, Suits suits) {
  Interaction* nearest = nullptr;
  const auto distance = [&](const Interaction& other) {
    return std::abs(other.dated - live.time());
  };
  for (Interaction& other : history) {
    if (other.is_live || other.is_interest || other.is_sum || other.is_presumed ||
        other.type != live.type || other.sense != live.sense || !suits(other))
      continue;
    if (nearest == nullptr || distance(other) < distance(*nearest)) nearest = &other;
  }
  return nearest;
}

// A day allows for a zone that was left out.
bool AreNear(const Interaction& in_file, const Interaction& live) {
  return std::abs(in_file.dated - live.time()) < kMicrosPerDay;
}

}  // namespace

bool PairMerger::MayBeCopy(const Interaction& in_file, const Interaction& live) const {
  if (live.is_sum || in_file.dated > std::max(live.dated, live.logged) + kMicrosPerDay)
    return false;
  const bool is_vouched_for = exported_at_ || live.is_presumed;
  if (!is_vouched_for && in_file.id != 0 && live.id != 0) return false;
  return in_file.dated == kNoTime || live.dated == kNoTime ||
         (is_vouched_for && AreNear(in_file, live));
}

bool PairMerger::MayBeInside(const Interaction& sum, const Interaction& live) const {
  if (live.is_sum) return true;
  if (!sum.is_interest && (!sum.is_sum || sum.type != live.type)) return false;
  if (exported_at_ || live.is_presumed || sum.dated == kNoTime || live.dated == kNoTime)
    return true;
  // The sum's time may have been cut to the day, or to the second.
  return live.dated <
         sum.dated + (sum.dated % kMicrosPerDay == 0 ? kMicrosPerDay : kMicrosPerSecond);
}

void PairMerger::Presume(PairHistory& history, float growth, float rounding) {
  const Interaction* const latest = LatestInterest(history);
  const std::optional interest = latest != nullptr ? std::optional(*latest) : std::nullopt;
  const auto counts = [&](const Interaction& one) {
    return one.is_interest ? !interest->is_live : AddsTo(interest ? &*interest : nullptr, one);
  };
  // An export holds the events that came first.
  std::vector<Interaction> waiting;
  PairHistory rest;
  float room = 0;  // What the files have, that no live event accounts for.
  for (const Interaction& one : history) {
    if (IsOnlyLiveEvent(one)) {
      waiting.push_back(one);
    } else {
      rest.push_back(one);
    }
    if (IsOnlyInFiles(one) && one.sense == Sense::kLike && counts(one)) room += one.weight;
  }
  std::ranges::stable_sort(waiting, {}, &Interaction::logged);
  room = std::min(room, growth);

  PairHistory unmatched;
  for (Interaction live : waiting) {
    const float weight = counts(live) ? live.weight : 0;
    const bool is_older = live.logged < exported_at_.value_or(kLatestTime);
    const bool fits = is_older && weight <= room + rounding;
    const auto may_be_copy = [&](const Interaction& other) { return MayBeCopy(other, live); };
    if (Interaction* const copy = fits ? NearestOfItsType(rest, live, may_be_copy) : nullptr) {
      live.is_in_files = true;
      live.is_presumed = true;
      *copy = live;
      room -= weight;
      presumed_ += weight > 0 ? 1 : 0;
      continue;
    }
    const auto may_hold = [&](const Interaction& other) {
      return IsOnlyInFiles(other) && other.sense == Sense::kLike && counts(other) &&
             MayBeInside(other, live);
    };
    live.is_presumed =
        is_older && weight > 0 && room > rounding && std::ranges::any_of(rest, may_hold);
    if (live.is_presumed) {
      if (!fits) unmatched.push_back(SplitOff(live, weight - room));
      room -= live.weight;
      ++presumed_;
    } else if (fits && weight > 0) {
      const auto is_near = [&](const Interaction& other) { return AreNear(other, live); };
      lookalikes_ += NearestOfItsType(rest, live, is_near) != nullptr ? 1 : 0;
    }
    unmatched.push_back(live);
  }
  for (Interaction& one : rest) one.is_presumed = one.is_presumed && one.is_live;
  rest.insert(rest.end(), unmatched.begin(), unmatched.end());
  history = std::move(rest);
}

void PairMerger::Merge(PairHistory& files, std::span<const Interaction> earlier) {
  KeepCorrectedTimes(earlier, files);
  const bool may_stay = knows_earlier_files_ && !exported_at_ && IsNoNewerRow(files, earlier);
  const bool has_row = std::ranges::any_of(files, [](const auto& one) { return one.is_interest; });
  PairHistory known;
  for (Interaction one : earlier) {
    if (one.is_live && one.is_interest) {
      Insert(known, one);
    } else {
      known.push_back(one);
    }
    const bool gives_way = one.is_interest && one.sense != Sense::kNeutral && has_row &&
                           one.logged < exported_at_.value_or(kNoTime);
    if (!one.is_live || gives_way) continue;
    one.is_in_files = false;
    Insert(files, one);
  }
  for (Interaction& one : files) {
    if (!one.is_live || !one.is_in_files) continue;
    one.is_presumed = false;
    ++proven_;
  }

  PairHistory apart = files;
  for (Interaction& one : apart) one.is_presumed = false;
  const float at_most = WeightOf(apart);
  const float growth = at_most - WeightOf(known);
  if (may_stay && growth <= kRounding * at_most) {
    files = std::move(known);
  } else if (knows_earlier_files_ && !exported_at_) {
    MarkEarlierEvents(earlier, files);
    Presume(files, std::max(0.0F, growth), kRounding * at_most);
  } else {
    Presume(files, at_most, kRounding * at_most);
  }
}

absl::Status PairMerger::Verdict() const {
  if (exported_at_) return absl::OkStatus();
  const bool has_own_ids_or_clock =
      lookalikes_ >= kLookalikesThatStop && lookalikes_ > kLookalikesPerProven * proven_;
  const uint64_t unsure =
      (knows_earlier_files_ ? 0 : presumed_) + (has_own_ids_or_clock ? lookalikes_ : 0);
  if (unsure == 0) return absl::OkStatus();
  return FailedPrecondition(
      "the files may already hold {} that came live, and no id or time tells; give the time of "
      "their export as --changes-since, or an early one such as 2000-01-01 if they hold none",
      Counted(unsure, "event"));
}

}  // namespace coterie
