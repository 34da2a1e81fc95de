#include "offline/overlap/similarity.h"

#include <algorithm>
#include <utility>

#include "tbb/parallel_for.h"

namespace coterie {
namespace {

// One of the three sets by which a triple is compared: the union of two neighborhoods, or one.
struct NeighborUnion {
  std::span<const BitWord> first;
  std::span<const BitWord> second;
};

// The entities of `kind` around those of the triple's entities that are not shared.
NeighborUnion Around(const Neighborhoods& neighborhoods, const ByKind<uint32_t>& triple,
                     Kind shared, Kind kind) {
  NeighborUnion around;
  for (const Kind source : kAllKinds) {
    if (source == shared || source == kind) continue;
    around.second = neighborhoods.Of(source, triple[source], kind);
    if (around.first.size() < around.second.size()) std::swap(around.first, around.second);
  }
  return around;
}

struct SetSizes {
  uint32_t own = 0;
  uint32_t common = 0;
};

COTERIE_COUNTS_BITS SetSizes Measure(const NeighborUnion& set, const DenseBits& other,
                                     DenseBits& scratch) {
  SetSizes sizes;
  for (const BitWord& word : set.second) {
    sizes.own += std::popcount(word.bits);
    sizes.common += std::popcount(word.bits & other[word.index]);
  }
  scratch.Add(set.second);
  for (const BitWord& word : set.first) {
    const uint64_t fresh = word.bits & ~scratch[word.index];
    sizes.own += std::popcount(fresh);
    sizes.common += std::popcount(fresh & other[word.index]);
  }
  scratch.Wipe(set.second);
  return sizes;
}

}  // namespace

Neighborhoods::Neighborhoods(const Hypergraph& hypergraph) {
  for (const Kind kind : kAllKinds) {
    for (const Kind other : KindsBut(kind)) {
      std::vector<SparseBits>& sets = sets_[kind][other];
      sets.resize(hypergraph.triples_of[kind].size());
      tbb::parallel_for(0U, hypergraph.triples_of[kind].size(), [&](uint32_t entity) {
        for (const uint32_t neighbor : hypergraph.Neighbors(kind, entity, other))
          AppendBit(neighbor, sets[entity]);
      });
    }
  }
}

TripleComparer::TripleComparer(const Hypergraph& hypergraph, const Neighborhoods& neighborhoods)
    : hypergraph_(hypergraph), neighborhoods_(neighborhoods), scratch_(hypergraph.size()) {
  for (const Kind kind : kAllKinds) own_.emplace_back(hypergraph.triples_of[kind].size());
}

void TripleComparer::Compare(uint32_t triple, std::span<Arc> others) {
  const ByKind<uint32_t>& own = hypergraph_.triples[triple];
  for (Arc& other : others) other.weight = 0;

  for (const Kind shared : kAllKinds) {
    const auto shares = [&](const Arc& other) {
      return hypergraph_.triples[other.target][shared] == own[shared];
    };
    if (std::ranges::none_of(others, shares)) continue;
    ByKind<NeighborUnion> mine;
    double my_size = 0;
    for (const Kind kind : kAllKinds) {
      mine[kind] = Around(neighborhoods_, own, shared, kind);
      own_[Number(kind)].Add(mine[kind].first);
      own_[Number(kind)].Add(mine[kind].second);
      my_size += Measure(mine[kind], own_[Number(kind)], scratch_).own;
    }
    for (Arc& other : others) {
      if (!shares(other)) continue;
      double common = 0;
      double both = my_size;
      for (const Kind kind : kAllKinds) {
        const NeighborUnion theirs =
            Around(neighborhoods_, hypergraph_.triples[other.target], shared, kind);
        const SetSizes sizes = Measure(theirs, own_[Number(kind)], scratch_);
        common += sizes.common;
        both += sizes.own;
      }
      other.weight = std::max(other.weight, static_cast<float>(common / (both - common)));
    }
    for (const Kind kind : kAllKinds) {
      own_[Number(kind)].Wipe(mine[kind].first);
      own_[Number(kind)].Wipe(mine[kind].second);
    }
  }
}

}  // namespace coterie
