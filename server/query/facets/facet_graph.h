#pragma once

#include "common/index/item_content.h"
#include "common/index/labels.h"
#include "common/index/ordered_graph.h"
#include "common/index/reactions.h"
#include "common/index/related_items.h"
#include "common/vectors/quantized_vectors.h"

namespace coterie {

// What facets read of one graph. Vertices go by their positions.
struct FacetGraph {
  const OrderedGraph& graph;
  const QuantizedVectors& vectors;
  // Set where the items have no links of their own. Two items are then alike by their users.
  const RelatedItems* related = nullptr;

  // What else tells of the vertices. Any may be missing.
  const TreeLabels* labels = nullptr;
  const ItemContent* content = nullptr;  // For its given vectors.
  std::span<const Reaction> reactions;   // Of the user whose need it is.
};

}  // namespace coterie
