#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/graph/graph.h"
#include "offline/dataset.h"

namespace coterie {

inline std::array<Kind, 2> KindsBut(Kind kind) {
  return {kAllKinds[(Number(kind) + 1) % 3], kAllKinds[(Number(kind) + 2) % 3]};
}

// The taggings as hyperedges, with only the entities that they name, numbered anew.
struct Hypergraph {
  explicit Hypergraph(std::span<const Tagging> taggings);

  uint32_t size() const { return static_cast<uint32_t>(triples.size()); }

  // The entities of kind `other` that share a triple with this one, in ascending order.
  std::vector<uint32_t> Neighbors(Kind kind, uint32_t entity, Kind other) const;

  std::vector<ByKind<uint32_t>> triples;  // In the order of the taggings.
  ByKind<Graph> triples_of;               // From each entity to its triples, in ascending order.
};

}  // namespace coterie
