#pragma once

#include <cstdint>
#include <vector>

#include "common/containers/local_map.h"
#include "common/index/coi.h"
#include "server/query/visibility/visibility.h"
#include "server/query/workspace.h"

namespace coterie {

// Items and classes that someone is looking for.
using InterestSet = ByInterest<std::vector<uint32_t>>;

// Someone on a walk: what they have, what they want, and what they have found.
class Seeker {
 public:
  // The arguments must stay as they are while this is in use. No item that `items` hides is wanted.
  Seeker(const CoiIndex& index, ProfileView profile, const InterestSet& targets,
         Workspace& workspace, const Visibility& items = kShowAll);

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
  std::vector<Arc> Nearest(size_t count) const;

  // Takes what is new and wanted from a profile: all wanted items, and up to `limit` other items,
  // and as many classes if `with_classes`.
  InterestSet Discover(ProfileView profile, uint32_t limit, bool with_classes);

 private:
  bool IsUnderWantedClass(std::span<const Arc> classes) const;
  bool IsWantedItem(uint32_t item) const {
    return wanted_.items.contains(item) && !known_.items.contains(item) && items_->Shows(item);
  }

  // Wanted items under one class.
  struct Progress {
    uint32_t sought = 0;
    uint32_t found = 0;
  };

  const CoiIndex* index_;
  const InterestSet* targets_;
  const Visibility* items_;
  Workspace& workspace_;
  LocalMap<double> features_;  // Of length 1.
  ByInterest<LocalMap<bool>> known_;
  ByInterest<LocalMap<bool>> wanted_;
  size_t items_left_ = 0;
  LocalMap<Progress> by_class_;
};

}  // namespace coterie
