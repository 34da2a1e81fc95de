#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "common/changes/pair_history.h"
#include "offline/dataset.h"

namespace coterie {

// All of a user's interactions, by item, with those too that are only a row.
std::vector<Interaction> InteractionsOf(const Dataset& dataset, uint32_t user);

// Makes changes to the interests, the reactions and the interactions of a Dataset.
class FeedbackEditor {
 public:
  // Puts what has been added to a pair, in its order, together with what that had.
  using Combine = std::function<void(PairHistory& own, std::span<const Interaction> added)>;

  void Add(uint32_t user, const Interaction& interaction) {
    added_.emplace_back(user, interaction);
  }
  const std::vector<UserInteraction>& added() const { return added_; }

  // Hands the rows of a removed entity that are dated after `since` to another number.
  void AddReturn(Kind kind, uint32_t removed, uint32_t successor, Micros since) {
    returns_[kind][removed] = {successor, since};
  }

  // The rest of `dataset` must have the new `numbers` already. Returns how many pairs were added
  // to.
  uint64_t Finish(Dataset& dataset, const ByKind<std::vector<uint32_t>>& numbers,
                  const Combine& combine) &&;

 private:
  struct Return {
    uint32_t successor = 0;
    Micros since = kNoTime;
  };

  // The new number, or kNone, for a row of `entity` that is so `dated`.
  uint32_t Successor(Kind kind, uint32_t entity, Micros dated,
                     std::span<const uint32_t> numbers) const;

  std::vector<UserInteraction> added_;
  ByKind<absl::flat_hash_map<uint32_t, Return>> returns_;
};

}  // namespace coterie
