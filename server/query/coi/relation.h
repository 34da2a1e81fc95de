#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/containers/sparse_sums.h"
#include "common/graph/graph.h"

namespace coterie {

// How a neighbor differs, in items or in classes. Each list has the most telling first.
struct Relation {
  std::vector<uint32_t> shared;          // By the lesser of the two weights.
  std::vector<uint32_t> contra;          // What only the neighbor has.
  std::vector<uint32_t> reverse_contra;  // What only this side has.
};

// Labels the relations from one profile to others, with at most `max_labels` in each list. Profiles
// have the most telling first, so a list costs about as much as it is long. It reuses its memory.
class RelationLabeler {
 public:
  // `own` must stay as it is while this is in use. Interests are below `bound`.
  void SetReference(std::span<const Arc> own, size_t bound, uint32_t max_labels);

  std::vector<uint32_t> Shared(std::span<const Arc> other) const;
  std::vector<uint32_t> Contra(std::span<const Arc> other) const;
  Relation Relate(std::span<const Arc> other);

 private:
  std::span<const Arc> own_;
  size_t bound_ = 0;
  uint32_t max_labels_ = 0;
  SparseSums own_weights_;
  SparseSums other_weights_;
};

}  // namespace coterie
