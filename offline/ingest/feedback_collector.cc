#include "offline/ingest/feedback_collector.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "fmt/format.h"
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
  if (!event.id.empty() &&
      !memory_.AddEvent(fmt::format("{} {} {}", event.user, event.item, event.id)))
    return false;
  pairs_[{event.user, event.item}].Add(event.meaning, event.time);
  return true;
}

void FeedbackCollector::MoveTo(Dataset& dataset) && {
  dataset.past = std::move(memory_).Finish(kNoTime);
  std::vector<std::pair<std::pair<uint32_t, uint32_t>, Feedback>> pairs(pairs_.begin(),
                                                                        pairs_.end());
  decltype(pairs_)().swap(pairs_);
  tbb::parallel_sort(pairs, [](const auto& a, const auto& b) { return a.first < b.first; });
  FeedbackRows rows;
  auto pair = pairs.begin();
  for (uint32_t user = 0; user < dataset.entities[Kind::kUsers].size(); ++user) {
    for (; pair != pairs.end() && pair->first.first == user; ++pair)
      rows.Add(pair->first.second, pair->second);
    rows.EndUser();
  }
  std::move(rows).MoveTo(dataset);
}

}  // namespace coterie
