#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "common/changes/pair_history.h"
#include "offline/dataset.h"

namespace coterie {

// Makes a Dataset's interests, reactions and interactions, user by user, and each user's by
// ascending item.
class FeedbackRows {
 public:
  // As for Resolve.
  explicit FeedbackRows(bool has_times) : shows_times_(has_times) {}

  // For one item.
  void Add(std::span<const Interaction> history) {
    if (history.empty()) return;
    const uint32_t item = history[0].item;
    const Feedback feedback = Resolve(history, shows_times_);
    if (feedback.like_weight() > 0) likes_.arcs.push_back({item, feedback.weight});
    const Reaction reaction = Reaction::Of(item, feedback);
    if (reaction.sense != Sense::kNeutral) reactions_.push_back(reaction);
    has_times_ |= reaction.sense == Sense::kLike;
    const bool is_its_row = history.size() == 1 && history[0].is_interest && !history[0].is_live;
    if (!is_its_row) interactions_.insert(interactions_.end(), history.begin(), history.end());
  }

  void EndUser() {
    likes_.EndVertex();
    offsets_.push_back(reactions_.size());
    interaction_offsets_.push_back(interactions_.size());
  }

  void MoveTo(Dataset& dataset) && {
    dataset.interests = std::move(likes_);
    dataset.reactions = {};
    if (!reactions_.empty())
      dataset.reactions = {{std::move(offsets_), std::move(reactions_)}, has_times_};
    dataset.interactions =
        SumOldEvents({std::move(interaction_offsets_), std::move(interactions_)});
  }

 private:
  bool shows_times_;
  Graph likes_;
  std::vector<uint64_t> offsets_ = {0};
  std::vector<Reaction> reactions_;
  std::vector<uint64_t> interaction_offsets_ = {0};
  std::vector<Interaction> interactions_;
  bool has_times_ = false;
};

// Calls `visit(first, second)` for each item of either row, with its interactions in each.
template <typename Visit>
void ForEachPairOfEither(std::span<const Interaction> first, std::span<const Interaction> second,
                         Visit visit) {
  const auto take = [](std::span<const Interaction>& row, uint32_t item) {
    size_t count = 0;
    while (count < row.size() && row[count].item == item) ++count;
    return std::exchange(row, row.subspan(count)).first(count);
  };
  while (!first.empty() || !second.empty()) {
    const uint32_t item =
        std::min(first.empty() ? kNone : first[0].item, second.empty() ? kNone : second[0].item);
    visit(take(first, item), take(second, item));
  }
}

}  // namespace coterie
