#include "offline/ingest/load/feedback_collector.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "tbb/parallel_sort.h"

#include "offline/feedback_rows.h"

namespace coterie {

bool FeedbackCollector::AddInterest(uint32_t user, uint32_t item, const Feedback& interest) {
  const auto [entry, is_new] = pairs_.try_emplace({user, item}, interest);
  if (is_new) return true;
  Feedback& own = entry->second;
  const Micros time = std::max(own.time(), interest.time());
  const bool is_later = interest.time() >= own.time();
  if (repeats_ != Repeats::kLast && own.sense == Sense::kLike && interest.sense == Sense::kLike) {
    own = Feedback::Of(Sense::kLike,
                       repeats_ == Repeats::kAdd ? own.weight + interest.weight
                                                 : std::max(own.weight, interest.weight),
                       time);
  } else if (repeats_ == Repeats::kMax ? interest.weight > own.weight : is_later) {
    own = interest;
  }
  return false;
}

bool FeedbackCollector::AddEvent(const FileEvent& event) {
  const auto bytes_of = [](const uint32_t& number) {
    return std::string_view(reinterpret_cast<const char*>(&number), sizeof(number));
  };
  if (!event.id.empty() && !memory_.AddEvent(event.id, bytes_of(event.user), bytes_of(event.item)))
    return false;
  Interaction one = Interaction::OfEvent(event.item, event.meaning, event.time);
  one.id = HashOfEventId(event.id);
  one.is_in_files = true;
  one.is_dated_by_day = event.time % kMicrosPerDay == 0 &&
                        event.written_time.find(':') == std::string_view::npos &&
                        !std::ranges::all_of(event.written_time, absl::ascii_isdigit);
  recent_.emplace_back(event.user, one);
  users_ = std::max(users_, event.user + 1);
  if (recent_.size() > kEventsKept) MergeRecent();
  return true;
}

void FeedbackCollector::MergeRecent() {
  events_ = GroupByUser(std::move(events_), std::exchange(recent_, {}), users_);
  events_ = SumOldEvents(events_);
}

void FeedbackCollector::MoveTo(Dataset& dataset) && {
  memory_ = ChangeMemory();
  MergeRecent();
  std::vector<std::pair<std::pair<uint32_t, uint32_t>, Feedback>> pairs(pairs_.begin(),
                                                                        pairs_.end());
  decltype(pairs_)().swap(pairs_);
  tbb::parallel_sort(pairs, [](const auto& a, const auto& b) { return a.first < b.first; });
  FeedbackRows rows(/*has_times=*/false);
  std::vector<Interaction> interests;
  auto pair = pairs.begin();
  for (uint32_t user = 0; user < dataset.entities[Kind::kUsers].size(); ++user) {
    interests.clear();
    for (; pair != pairs.end() && pair->first.first == user; ++pair)
      interests.push_back(Interaction::OfRow(pair->first.second, pair->second));
    ForEachPairOfEither(interests, events_.RowOrEmpty(user), [&](auto interest, auto events) {
      if (interest.empty()) {
        rows.Add(events);
        return;
      }
      PairHistory both(interest.begin(), interest.end());
      both.insert(both.end(), events.begin(), events.end());
      rows.Add(both);
    });
    rows.EndUser();
  }
  events_ = {};
  std::move(rows).MoveTo(dataset);
}

}  // namespace coterie
