#pragma once

#include <span>
#include <vector>

#include "common/containers/local_map.h"
#include "common/index/community_set.h"
#include "server/query/recommend/recommender.h"
#include "server/query/workspace.h"

namespace coterie {

// How much each overlapping community matters to someone: half by their own taggings, and half by
// where others have put their items.
class ThemeAffinities {
 public:
  // `user` is kNone for someone who is not in the index. `themes` must outlive this.
  ThemeAffinities(const CommunityTables& themes, uint32_t user, std::span<const Arc> own,
                  Workspace& workspace);

  const CommunityTables& tables() const { return themes_; }

  // The `count` entities of `kind` that are not `known`, by the chance of meeting each by picking
  // a theme by its affinity, and then one of its taggings.
  std::vector<Suggestion> Recommend(Kind kind, std::span<const Arc> known,
                                    const Visibility& visibility, uint32_t count) const;

  // The theme that adds most to that chance, with its affinity as the weight. If none adds any, the
  // entity's main theme. Only one of `least_users` or more counts, and the target is kNone if there
  // is none.
  Arc BestThemeOf(Kind kind, uint32_t entity, uint32_t least_users) const;

 private:
  const CommunityTables& themes_;
  Workspace& workspace_;
  LocalMap<double> affinities_;  // They add up to 1 at most.
};

}  // namespace coterie
