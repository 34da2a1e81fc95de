#include "offline/overlap/minhash.h"

#include <algorithm>
#include <bit>
#include <limits>

#include "tbb/parallel_for.h"

#include "common/base/prefetch.h"
#include "common/base/random.h"
#include "offline/overlap/settings.h"

namespace coterie {
namespace {

using Signature = MinHashComparer::Signature;

// The hashes of one entity. A hub's least hash is tiny, so each is kept as a small floating-point
// number, which has the same order and as many digits at any size.
Signature HashesOf(Random random) {
  constexpr int kDroppedBits = 13;  // Of a float's mantissa, which leaves it 10 and 5 of exponent.
  constexpr uint32_t kBelow = (1U << 31) - 128;  // Which a float does not round up to 2^31.
  Signature hashes{};
  for (int16_t& hash : hashes.least) {
    const auto value = static_cast<float>(1 + random.Below(kBelow));
    hash = static_cast<int16_t>((std::bit_cast<uint32_t>(value) - std::bit_cast<uint32_t>(1.0F)) >>
                                kDroppedBits);
  }
  return hashes;
}

Signature Union(const Signature& a, const Signature& b) {
  Signature both;  // NOLINT(cppcoreguidelines-pro-type-member-init): the loop fills it.
  for (size_t i = 0; i < ThemeSettings::kHashes; ++i)
    both.least[i] = std::min(a.least[i], b.least[i]);
  return both;
}

// The size of the union of two sets, whose own sizes add up to `sizes`.
float UnionSize(const Signature& a, const Signature& b, float sizes) {
  int16_t equal = 0;
  for (size_t i = 0; i < ThemeSettings::kHashes; ++i)
    equal = static_cast<int16_t>(equal + (a.least[i] == b.least[i] ? 1 : 0));
  return sizes * ThemeSettings::kHashes / static_cast<float>(ThemeSettings::kHashes + equal);
}

}  // namespace

// The three sets by which a triple is compared with those that share one of its entities.
struct MinHashComparer::Surroundings {
  Signature of_shared_kind;  // The neighbors of both other entities.
  std::array<const Signature*, 2> of_other_kinds;
  std::array<float, 3> sizes;
};

MinHashComparer::MinHashComparer(const Hypergraph& hypergraph, uint64_t seed)
    : hypergraph_(hypergraph) {
  for (const Kind other : kAllKinds) {
    std::vector<Signature> hashes(hypergraph.triples_of[other].size());
    tbb::parallel_for(size_t{0}, hashes.size(),
                      [&](size_t entity) { hashes[entity] = HashesOf(Random(~seed, entity)); });
    for (const Kind kind : KindsBut(other)) {
      const Graph& triples_of = hypergraph.triples_of[kind];
      Sets& sets = neighbors_[kind][other];
      sets = {std::vector<Signature>(triples_of.size()), std::vector<float>(triples_of.size())};
      tbb::parallel_for(0U, triples_of.size(), [&](uint32_t entity) {
        const std::vector<uint32_t> neighbors = hypergraph.Neighbors(kind, entity, other);
        Signature signature = hashes[neighbors.front()];
        for (const uint32_t neighbor : neighbors) signature = Union(signature, hashes[neighbor]);
        sets.signatures[entity] = signature;
        sets.sizes[entity] = static_cast<float>(neighbors.size());
      });
    }
  }
}

MinHashComparer::Surroundings MinHashComparer::Around(uint32_t triple, Kind shared) const {
  const auto [a, b] = KindsBut(shared);
  const ByKind<uint32_t>& entities = hypergraph_.triples[triple];
  const auto set = [&](Kind kind, Kind other) {
    return &neighbors_[kind][other].signatures[entities[kind]];
  };
  const auto size = [&](Kind kind, Kind other) {
    return neighbors_[kind][other].sizes[entities[kind]];
  };
  return {Union(*set(a, shared), *set(b, shared)),
          {set(a, b), set(b, a)},
          {size(a, b), size(b, a),
           UnionSize(*set(a, shared), *set(b, shared), size(a, shared) + size(b, shared))}};
}

void MinHashComparer::Compare(uint32_t triple, std::span<Arc> others) const {
  const ByKind<uint32_t>& own = hypergraph_.triples[triple];
  // Partners are drawn at random, so each is a chain of cache misses. These loops overlap them.
  for (const Arc& other : others) __builtin_prefetch(&hypergraph_.triples[other.target]);
  for (Arc& other : others) {
    other.weight = 0;
    for (const Kind kind : kAllKinds) {
      const uint32_t entity = hypergraph_.triples[other.target][kind];
      if (entity == own[kind]) continue;
      for (const Kind neighbors : KindsBut(kind))
        Prefetch(std::span<const Signature>(&neighbors_[kind][neighbors].signatures[entity], 1));
    }
  }
  for (const Kind shared : kAllKinds) {
    const Surroundings mine = Around(triple, shared);
    for (Arc& other : others) {
      if (hypergraph_.triples[other.target][shared] != own[shared]) continue;
      const Surroundings theirs = Around(other.target, shared);
      std::array<float, 3> sizes{};
      std::ranges::transform(mine.sizes, theirs.sizes, sizes.begin(), std::plus());
      const float either = UnionSize(*mine.of_other_kinds[0], *theirs.of_other_kinds[0], sizes[0]) +
                           UnionSize(*mine.of_other_kinds[1], *theirs.of_other_kinds[1], sizes[1]) +
                           UnionSize(mine.of_shared_kind, theirs.of_shared_kind, sizes[2]);
      other.weight = std::max(other.weight, ((sizes[0] + sizes[1] + sizes[2]) / either) - 1);
    }
  }
}

}  // namespace coterie
