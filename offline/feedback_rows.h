#pragma once

#include <utility>
#include <vector>

#include "offline/dataset.h"

namespace coterie {

// Makes a Dataset's interests and reactions, user by user, and each user's by ascending item.
class FeedbackRows {
 public:
  void Add(uint32_t item, const Feedback& feedback) {
    if (feedback.like_weight() > 0) likes_.arcs.push_back({item, feedback.weight});
    const Reaction reaction = Reaction::Of(item, feedback);
    if (reaction.sense != Sense::kNeutral) reactions_.push_back(reaction);
    has_times_ |= reaction.sense == Sense::kLike;
  }

  void EndUser() {
    likes_.EndVertex();
    offsets_.push_back(reactions_.size());
  }

  void MoveTo(Dataset& dataset) && {
    dataset.interests = std::move(likes_);
    dataset.reactions = {};
    if (!reactions_.empty())
      dataset.reactions = {{std::move(offsets_), std::move(reactions_)}, has_times_};
  }

 private:
  Graph likes_;
  std::vector<uint64_t> offsets_ = {0};
  std::vector<Reaction> reactions_;
  bool has_times_ = false;
};

}  // namespace coterie
