#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "common/containers/bits.h"
#include "offline/overlap/hypergraph.h"

namespace coterie {

// Each entity's neighbors of the two other kinds. Immutable.
//
// A hub's neighbors are kept only up to a horizon, which bounds the cost of a comparison. Entities
// are numbered at random, so those are a fair sample, and the same one for every hub.
class Neighborhoods {
 public:
  struct Set {
    SparseBits words;
    uint32_t horizon = 0;  // It is whole in the words before this one.
  };

  // Sets are exact if they fit `max_words`, as all do that have up to 64 times as many to draw on.
  explicit Neighborhoods(const Hypergraph& hypergraph, uint32_t max_words = 256);

  const Set& Of(Kind kind, uint32_t entity, Kind neighbors) const {
    return sets_[kind][neighbors][entity];
  }

 private:
  ByKind<ByKind<std::vector<Set>>> sets_;
};

// The similarity of section 2, between one triple and each of several that share an entity with it.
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
