#pragma once

#include "common/index/ordered_graph.h"
#include "common/index/related_items.h"
#include "common/vectors/quantized_vectors.h"

namespace coterie {

// What facets read of one graph. Vertices go by their positions.
struct FacetGraph {
  const OrderedGraph& graph;
  const QuantizedVectors& vectors;
  // Set where the items have no links of their own. Two items are then alike by their users.
  const RelatedItems* related = nullptr;
};

}  // namespace coterie
