#pragma once

#include <optional>
#include <vector>

#include "common/base/ids.h"
#include "common/divided/divided_graph.h"
#include "common/vectors/quantized_vectors.h"
#include "offline/dataset.h"
#include "offline/progress_callback.h"

namespace coterie {

// The graph of the users or of the items, as the stages use it.
struct EntityGraph {
  DividedGraph undirected;  // Where links have a direction, a mutual pair weighs their sum.
  std::optional<DividedGraph> directed;  // If they have one, and the build is to follow it.
  // For items, the number of interested users, if interests are known. Otherwise the weight of the
  // links that lead to a vertex. Only the root rank is sure to have it.
  std::vector<double> popularity;  // Exact for any count.
};

// Whether the dataset has links for `kind`, or what it takes to derive them.
bool HasGraph(const Dataset& dataset, Kind kind);

// Whether the graph of `kind` has no links of its own, and comes from the interests, which the
// dataset then has.
bool IsDerived(const Dataset& dataset, Kind kind);

// The graph of the given links, which the dataset must have.
EntityGraph GivenGraph(const Dataset& dataset, Kind kind, bool follows_direction);

// Links each item to the ten whose audience in `interests` is most like its own.
//
// An item with few users shares them with others by chance, and its vector, which takes in its
// users' other items, says more. So with `vectors`, each is also linked to those with the nearest.
EntityGraph DerivedGraph(const Dataset& dataset, const Graph& interests,
                         const std::optional<QuantizedVectors>& vectors = std::nullopt,
                         Communicator& communicator = SingleProcess(),
                         const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
