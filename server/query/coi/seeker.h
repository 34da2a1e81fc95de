#pragma once

#include <cstdint>
#include <vector>

#include "common/containers/sparse_sums.h"
#include "common/index/coi.h"

namespace coterie {

// Items and classes that someone is looking for.
using InterestSet = ByInterest<std::vector<uint32_t>>;

// Someone on a walk: what they have, what they want, and what they have found. It reuses its
// memory.
class Seeker {
 public:
  // The arguments must stay as they are while this is in use.
  void Start(const CoiIndex& index, ProfileView profile, const InterestSet& targets);

  bool has_targets() const { return !targets_->items.empty() || !targets_->classes.empty(); }
  bool is_done() const { return has_targets() && targets_->classes.empty() && items_left_ == 0; }

  // With no targets, true if the seeker lacks the interest. Otherwise true for a wanted item, for
  // an item or class under a wanted class, and for a class that holds a wanted item not yet found.
  bool Wants(uint32_t interest, bool is_class) const;

  // The weight that a profile has on what is still wanted.
  double WantedWeight(ProfileView profile) const;

  // Some of the users, wherever they are, who have most of something that is still wanted.
  std::vector<Vertex> TopHolders() const;

  // The cosine of the seeker's interests and a user's.
  double Similarity(Vertex user) const;

  // The users who are most like the seeker, by falling cosine.
  std::vector<Arc> Nearest(size_t count);

  // Takes what is new and wanted from a profile: all wanted items, and up to `limit` other items,
  // and as many classes if `with_classes`.
  InterestSet Discover(ProfileView profile, uint32_t limit, bool with_classes);

 private:
  bool IsUnderWantedClass(std::span<const Arc> classes) const;
  bool IsWantedItem(uint32_t item) const {
    return wanted_.items.contains(item) && !known_.items.contains(item);
  }

  const CoiIndex* index_ = nullptr;
  const InterestSet* targets_ = nullptr;
  SparseSums features_;  // Of length 1.
  ByInterest<SparseSums> known_;
  ByInterest<SparseSums> wanted_;
  size_t items_left_ = 0;
  // By class: the wanted items under it, and those of them that have been found.
  SparseSums sought_;
  SparseSums found_;
  SparseSums dots_;
};

}  // namespace coterie
