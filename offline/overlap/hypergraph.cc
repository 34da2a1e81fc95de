#include "offline/overlap/hypergraph.h"

#include <algorithm>

#include "common/base/random.h"
#include "common/base/sequences.h"

namespace coterie {

Hypergraph::Hypergraph(std::span<const Tagging> taggings) : triples(taggings.size()) {
  Random random(1);
  for (const Kind kind : kAllKinds) {
    std::vector<uint32_t> numbers;
    std::vector<uint32_t> used;
    for (const Tagging& tagging : taggings) {
      const uint32_t entity = tagging[kind];
      if (entity >= numbers.size()) numbers.resize(entity + 1, kNone);
      if (std::exchange(numbers[entity], 0) == kNone) used.push_back(entity);
    }
    random.Shuffle(used);  // So that the lowest numbers are a fair sample of all.
    for (uint32_t number = 0; number < used.size(); ++number) numbers[used[number]] = number;
    Graph entity_of;
    for (uint32_t triple = 0; triple < size(); ++triple) {
      triples[triple][kind] = numbers[taggings[triple][kind]];
      entity_of.AddVertex(std::array{Arc{triples[triple][kind]}});
    }
    triples_of[kind] = Transpose(entity_of, Size32(used));
  }
}

}  // namespace coterie
