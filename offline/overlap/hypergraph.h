#pragma once

#include <span>
#include <vector>

#include "common/graph/graph.h"
#include "offline/dataset.h"

namespace coterie {

// The taggings as hyperedges, with only the entities that they name, numbered anew.
struct Hypergraph {
  explicit Hypergraph(std::span<const Tagging> taggings);

  uint32_t size() const { return static_cast<uint32_t>(triples.size()); }

  std::vector<ByKind<uint32_t>> triples;  // In the order of the taggings.
  ByKind<Graph> triples_of;               // From each entity to its triples, in ascending order.
};

}  // namespace coterie
