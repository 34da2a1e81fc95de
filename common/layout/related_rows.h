#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "common/base/sequences.h"
#include "common/base/times.h"
#include "common/index/ordered_graph.h"
#include "common/index/reactions.h"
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

// The inverse.
inline size_t KnownItemsOf(const Arc& audience_entry) {
  const double square = double{audience_entry.weight} * audience_entry.weight;
  return static_cast<size_t>(std::lround(1 / (square * square)));
}

// What an item with so many users counts as a neighbor.
inline float NeighborFactor(size_t users) {
  return static_cast<float>(std::pow(std::max<size_t>(1, users), -RelatedItems::kBeta));
}

// RelatedItems::approval, for items with so many users who like them.
std::vector<float> ApprovalOf(const Reactions& reactions, std::span<const uint32_t> user_counts);

// The part of a user's `known` items, which ascend, that counts for `item`. It bounds the work for
// a very active user.
std::span<const Arc> ItemsAround(std::span<const Arc> known, uint32_t item);

// A user's items, the earliest first. `times` are those of `known`.
std::vector<uint32_t> InOrderOfTime(std::span<const Arc> known, std::span<const Micros> times);

// Where items are related in order, those that are further apart in a history than this are not.
inline constexpr size_t kMaxPlacesApart = 100;

// The weights of the paths from an item, through one of its users, to another item.
struct PathWeights {
  double backwards = 0;  // As in RankingSettings.

  bool in_order() const { return backwards > 0; }

  // In order, this is for an item that comes one place later.
  float OfUser(size_t known_items) const {
    return static_cast<float>(std::pow(known_items, in_order() ? -0.15 : -RelatedItems::kAlpha));
  }
  // An item's weight is its number of users to the power of minus this.
  double item_exponent() const { return in_order() ? 0.5 : RelatedItems::kAlpha; }

  // The factor for one that comes so many places later.
  static float AtDistance(size_t places) { return 1 / std::sqrt(static_cast<float>(places)); }
};

// The scores of the neighbors of one item, as its users are added. `Sums` is as SparseSums.
template <typename Sums>
class RelatedScores {
 public:
  RelatedScores(Sums sums, PathWeights weights) : sums_(std::move(sums)), weights_(weights) {}

  // Adds the paths through a user of `item`, who has the items `known`.
  void AddUser(uint32_t item, std::span<const Arc> known) {
    const float weight = weights_.OfUser(known.size());
    for (const Arc& other : ItemsAround(known, item)) sums_.Add(other.target, weight);
    ++users_;
  }

  // The same in order, where the item is at `place` in the user's `history`.
  void AddUser(std::span<const uint32_t> history, size_t place) {
    const float weight = weights_.OfUser(history.size());
    for (size_t apart = 1;
         apart <= std::min(kMaxPlacesApart, std::max(place, history.size() - place)); ++apart) {
      const float forwards = weight * PathWeights::AtDistance(apart);
      if (place + apart < history.size()) sums_.Add(history[place + apart], forwards);
      if (apart <= place) sums_.Add(history[place - apart], weights_.backwards * forwards);
    }
    ++users_;
  }

  // The scores, in no order, which last until the next call. Those added are a sample of the share
  // `part` of the item's `degree` users. `factor_of` gives an item's NeighborFactor.
  template <typename FactorOf>
  std::vector<Arc>& Take(uint32_t item, size_t degree, double part, FactorOf factor_of) {
    const auto scale = static_cast<float>(std::pow(degree, 1 - weights_.item_exponent()) * part /
                                          std::max(1, std::exchange(users_, 0)));
    scores_.clear();
    sums_.MoveTo(scores_);
    std::erase_if(scores_, [&](const Arc& other) { return other.target == item; });
    for (Arc& other : scores_) other.weight *= scale * factor_of(other.target);
    return scores_;
  }

 private:
  Sums sums_;
  PathWeights weights_;
  int users_ = 0;
  std::vector<Arc> scores_;
};

}  // namespace coterie
