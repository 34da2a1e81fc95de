#include "offline/overlap/hypergraph.h"

#include <algorithm>

#include "common/base/sequences.h"
#include "common/graph/clustering.h"

namespace coterie {

Hypergraph::Hypergraph(std::span<const Tagging> taggings) : triples(taggings.size()) {
  for (const Kind kind : kAllKinds) {
    std::vector<uint32_t> entities(size());
    std::ranges::transform(taggings, entities.begin(),
                           [&](const Tagging& one) { return one[kind]; });
    const Clustering numbered = Clustering::FromPartial(entities);
    for (uint32_t triple = 0; triple < size(); ++triple)
      triples[triple][kind] = numbered.cluster_of[triple];
    triples_of[kind] = numbered.Members();
  }
}

std::vector<uint32_t> Hypergraph::Neighbors(Kind kind, uint32_t entity, Kind other) const {
  std::vector<uint32_t> neighbors;
  neighbors.reserve(triples_of[kind][entity].size());
  for (const Arc& triple : triples_of[kind][entity])
    neighbors.push_back(triples[triple.target][other]);
  SortUnique(neighbors);
  return neighbors;
}

}  // namespace coterie
