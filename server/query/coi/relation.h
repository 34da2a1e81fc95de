#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/containers/local_map.h"
#include "common/graph/graph.h"
#include "server/query/visibility/visibility.h"
#include "server/query/workspace.h"

namespace coterie {

// How a neighbor differs, in items or in classes. Each list has the most telling first.
struct Relation {
  std::vector<uint32_t> shared;          // By the lesser of the two weights.
  std::vector<uint32_t> contra;          // What only the neighbor has.
  std::vector<uint32_t> reverse_contra;  // What only this side has.
};

// Labels the relations from one profile to others, with at most `max_labels` in each list. Profiles
// have the most telling first, so a list costs about as much as it is long.
class RelationLabeler {
 public:
  // Interests are below `bound`, and only those that `visibility` shows are labels.
  RelationLabeler(size_t bound, uint32_t max_labels, Workspace& workspace,
                  const Visibility& visibility = kShowAll)
      : visibility_(visibility),
        max_labels_(max_labels),
        own_weights_(workspace, bound),
        other_weights_(workspace, bound) {}

  // Sets the profile from which relations lead. It must stay as it is while this is in use.
  void SetReference(std::span<const Arc> own);

  std::vector<uint32_t> Shared(std::span<const Arc> other) const;
  std::vector<uint32_t> Contra(std::span<const Arc> other) const;
  Relation Relate(std::span<const Arc> other);

 private:
  std::vector<uint32_t> FirstAbsent(std::span<const Arc> profile,
                                    const LocalMap<float>& marked) const;

  const Visibility& visibility_;
  std::span<const Arc> own_;
  uint32_t max_labels_;
  LocalMap<float> own_weights_;
  LocalMap<float> other_weights_;
};

}  // namespace coterie
