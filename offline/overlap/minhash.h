#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "offline/overlap/hypergraph.h"
#include "offline/overlap/settings.h"

namespace coterie {

// Estimates the similarity that TripleComparer computes, in a time that does not depend on the
// sizes of the neighborhoods, from a MinHash signature of each. Immutable, and so thread-safe.
class MinHashComparer {
 public:
  // `hypergraph` must outlive this.
  MinHashComparer(const Hypergraph& hypergraph, uint64_t seed);

  // As TripleComparer::Compare.
  void Compare(uint32_t triple, std::span<Arc> others) const;

  struct alignas(64) Signature {
    std::array<int16_t, ThemeSettings::kHashes> least;  // Of each hash function, over the set.
  };

 private:
  struct Sets {
    std::vector<Signature> signatures;
    std::vector<float> sizes;
  };
  struct Surroundings;

  Surroundings Around(uint32_t triple, Kind shared) const;

  const Hypergraph& hypergraph_;
  ByKind<ByKind<Sets>> neighbors_;  // By an entity's kind, and then by that of its neighbors.
};

}  // namespace coterie
