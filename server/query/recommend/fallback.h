#pragma once

#include <span>
#include <vector>

#include "common/containers/local_map.h"
#include "common/index/ordered_graph.h"
#include "common/vectors/quantized_vectors.h"
#include "server/query/need/need.h"
#include "server/query/recommend/recommender.h"
#include "server/query/workspace.h"

namespace coterie {

// A list of suggestions that may be too short.
struct ShortList {
  std::span<const Share> own;        // What it is for, the weightiest first. It may be nothing.
  std::span<const float> direction;  // Of their vectors, at length 1. Empty if there are none.
  std::vector<Suggestion>& suggestions;
};

// What a fallback may choose from.
struct FallbackSource {
  const OrderedGraph* graph = nullptr;  // Either may be null.
  const QuantizedVectors* vectors = nullptr;
  const Visibility& visibility;
  uint32_t entities = 0;
  const Popularity* popularity = nullptr;  // If set, in place of the graph's own.
};

// Fills up each list to `count`, while the source lasts: with the nearest vectors, and then with
// the most popular entities. Scores go on falling. It adds none that is `taken`, and takes those
// that it adds, so each goes to one list. For one list, a greater `count` only adds to the end.
//
// If few entities may be shown, it compares the vectors of them all. Otherwise it searches from the
// list's own, by SearchVectors.
void FillUp(const FallbackSource& source, std::span<const ShortList> lists, uint32_t count,
            LocalMap<bool>& taken, Workspace& workspace);

// The same for one list, for someone who has the entities `own`. It leaves those out, and `self`.
void FillUp(const FallbackSource& source, std::span<const Arc> own, uint32_t self, uint32_t count,
            std::vector<Suggestion>& suggestions, Workspace& workspace);

}  // namespace coterie
