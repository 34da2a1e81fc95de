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
  uint32_t horizon = 0;
};

std::span<const BitWord> Before(uint32_t horizon, std::span<const BitWord> words) {
  return {words.begin(),
          std::ranges::find_if(words, [&](const BitWord& word) { return word.index >= horizon; })};
}

// The entities of `kind` around those of the triple's entities that are not shared.
NeighborUnion Around(const Neighborhoods& neighborhoods, const ByKind<uint32_t>& triple,
                     Kind shared, Kind kind) {
  NeighborUnion around{.horizon = kNone};
  for (const Kind source : kAllKinds) {
    if (source == shared || source == kind) continue;
    const Neighborhoods::Set& set = neighborhoods.Of(source, triple[source], kind);
    around.second = set.words;
    if (set.horizon > around.horizon) around.second = Before(around.horizon, around.second);
    if (set.horizon < around.horizon) around.first = Before(set.horizon, around.first);
    around.horizon = std::min(around.horizon, set.horizon);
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

// Partners are drawn at random, so each of their sets is a chain of cache misses. This starts them
// all at once. Inlined, or GCC drops the call as having no effect.
[[gnu::always_inline]] inline void PrefetchSets(const Hypergraph& hypergraph,
                                                const Neighborhoods& neighborhoods, uint32_t triple,
                                                std::span<const Arc> others) {
  for (const Arc& other : others) __builtin_prefetch(&hypergraph.triples[other.target]);
  for (const Kind source : kAllKinds) {
    for (const Kind kind : kAllKinds) {
      if (kind == source) continue;
      for (const Arc& other : others) {
        const uint32_t entity = hypergraph.triples[other.target][source];
        if (entity == hypergraph.triples[triple][source]) continue;
        const SparseBits& words = neighborhoods.Of(source, entity, kind).words;
        for (size_t i = 0; i < std::min<size_t>(words.size(), 16); i += 4)
          __builtin_prefetch(&words[i]);
      }
    }
  }
}

uint32_t WordsFor(const Hypergraph& hypergraph, Kind kind) {
  return (hypergraph.triples_of[kind].size() + 63) / 64;
}

}  // namespace

Neighborhoods::Neighborhoods(const Hypergraph& hypergraph, uint32_t max_words) {
  for (const Kind kind : kAllKinds) {
    const Graph& triples_of = hypergraph.triples_of[kind];
    for (const Kind other : kAllKinds) {
      if (other == kind) continue;
      sets_[kind][other].resize(triples_of.size());
      tbb::parallel_for(0U, triples_of.size(), [&](uint32_t entity) {
        std::vector<uint32_t> neighbors;
        for (const Arc& triple : triples_of[entity])
          neighbors.push_back(hypergraph.triples[triple.target][other]);
        std::ranges::sort(neighbors);
        SparseBits words;
        for (const uint32_t neighbor : neighbors) AppendBit(neighbor, words);
        const bool is_cut = words.size() > max_words;
        sets_[kind][other][entity] = {
            {words.begin(), is_cut ? words.begin() + max_words : words.end()},
            is_cut ? words[max_words].index : WordsFor(hypergraph, other)};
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
  PrefetchSets(hypergraph_, neighborhoods_, triple, others);
  for (const Kind shared : kAllKinds) {
    const auto shares = [&](const Arc& other) {
      return hypergraph_.triples[other.target][shared] == own[shared];
    };
    if (std::ranges::none_of(others, shares)) continue;
    ByKind<NeighborUnion> mine;
    ByKind<double> my_size;
    for (const Kind kind : kAllKinds) {
      mine[kind] = Around(neighborhoods_, own, shared, kind);
      own_[Number(kind)].Add(mine[kind].first);
      own_[Number(kind)].Add(mine[kind].second);
      my_size[kind] = Measure(mine[kind], own_[Number(kind)], scratch_).own *
                      (1.0 * WordsFor(hypergraph_, kind) / mine[kind].horizon);
    }
    for (Arc& other : others) {
      if (!shares(other)) continue;
      double common = 0;
      double both = 0;
      for (const Kind kind : kAllKinds) {
        const NeighborUnion theirs =
            Around(neighborhoods_, hypergraph_.triples[other.target], shared, kind);
        const SetSizes sizes = Measure(theirs, own_[Number(kind)], scratch_);
        const double words = WordsFor(hypergraph_, kind);
        const double size = sizes.own * (words / theirs.horizon);
        common += std::min({size, my_size[kind],
                            sizes.common * (words / std::min(theirs.horizon, mine[kind].horizon))});
        both += size + my_size[kind];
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
