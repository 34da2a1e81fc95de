#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/containers/bits.h"
#include "offline/overlap/hypergraph.h"

namespace coterie {

// Each entity's neighbors of the two other kinds. Immutable.
class Neighborhoods {
 public:
  explicit Neighborhoods(const Hypergraph& hypergraph);

  const SparseBits& Of(Kind kind, uint32_t entity, Kind neighbors) const {
    return sets_[kind][neighbors][entity];
  }

 private:
  ByKind<ByKind<std::vector<SparseBits>>> sets_;
};

// The similarity of two triples that share an entity. For each kind, a triple has the set of the
// entities of that kind that neighbor its two unshared ones. The similarity is the summed size of
// the three intersections over that of the three unions.
//
// It reuses its memory, so each thread needs its own.
class TripleComparer {
 public:
  // Both must outlive this.
  TripleComparer(const Hypergraph& hypergraph, const Neighborhoods& neighborhoods);

  // Sets the weight of each of `others` to its similarity with `triple`. Where they share two
  // entities, that is the greater of the two ways to see it.
  void Compare(uint32_t triple, std::span<Arc> others);

 private:
  const Hypergraph& hypergraph_;
  const Neighborhoods& neighborhoods_;
  std::vector<DenseBits> own_;  // By kind: the sets of the triple in hand.
  DenseBits scratch_;
};

}  // namespace coterie
