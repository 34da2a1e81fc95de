#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "common/base/sequences.h"
#include "common/index/ordered_graph.h"
#include "common/index/related_items.h"

// The rows of RelatedItems and of the users' known items, one at a time. The indexer makes all of
// them with these functions, and a server those that live changes touch.
namespace coterie {

// The weight that marks an item which a user has only tagged.
inline constexpr float kOnlyTagged = -1;

// Gives each such item the least weight of the user's others, or 1 if there are none.
void WeighOnlyTagged(std::span<Arc> known);

// A user's entry in an item's audience.
inline Arc AudienceEntry(uint32_t user, size_t known_items) {
  return {user, ColumnWeight(static_cast<float>(known_items))};
}

// What an item with so many users counts as a neighbor.
inline float NeighborFactor(size_t users) {
  return static_cast<float>(std::pow(std::max<size_t>(1, users), -RelatedItems::kBeta));
}

// The part of a user's `known` items, which ascend, that counts for `item`. It bounds the work for
// a very active user.
std::span<const Arc> ItemsAround(std::span<const Arc> known, uint32_t item);

// RP3beta's score for the neighbors of one item, as its users are added. `Sums` is as SparseSums.
template <typename Sums>
class RelatedScores {
 public:
  explicit RelatedScores(Sums sums) : sums_(std::move(sums)) {}

  // Adds the paths through a user of `item`, who has the items `known`.
  void AddUser(uint32_t item, std::span<const Arc> known) {
    const auto weight = static_cast<float>(std::pow(known.size(), -RelatedItems::kAlpha));
    for (const Arc& other : ItemsAround(known, item)) sums_.Add(other.target, weight);
    ++users_;
  }

  // The scores, in no order, which last until the next call. Those added are a sample of the share
  // `part` of the item's `degree` users. `factor_of` gives an item's NeighborFactor.
  template <typename FactorOf>
  std::vector<Arc>& Take(uint32_t item, size_t degree, double part, FactorOf factor_of) {
    const auto scale = static_cast<float>(std::pow(degree, 1 - RelatedItems::kAlpha) * part /
                                          std::max(1, std::exchange(users_, 0)));
    scores_.clear();
    sums_.MoveTo(scores_);
    std::erase_if(scores_, [&](const Arc& other) { return other.target == item; });
    for (Arc& other : scores_) other.weight *= scale * factor_of(other.target);
    return scores_;
  }

 private:
  Sums sums_;
  int users_ = 0;
  std::vector<Arc> scores_;
};

}  // namespace coterie
