#pragma once

#include <cstdint>

#include "common/divided/divided_graph.h"
#include "offline/dataset.h"
#include "offline/progress_callback.h"

namespace coterie {

struct LineGraphOptions {
  uint64_t max_pairs = 10'000'000;  // With more adjacent pairs than this, partners are sampled.
  uint32_t partners = 30;           // That each triple draws then.
};

// The pairs of triples that share an entity. A pair that shares two counts twice.
uint64_t CountAdjacentPairs(std::span<const Tagging> taggings);

// The undirected graph with a vertex for each triple, and an edge weighted by similarity between
// those that share an entity. A sampled edge's weight is divided by its chance of being drawn, and
// has eight significant bits.
DividedGraph MakeLineGraph(std::span<const Tagging> taggings, const LineGraphOptions& options,
                           uint64_t seed, Communicator& communicator = SingleProcess(),
                           const ProgressCallback& progress = IgnoreProgress);

// The links of only the `chosen` triples, each in a row of its own, from twice the usual draws.
Graph LinkChosenTriples(std::span<const Tagging> taggings, std::span<const uint32_t> chosen,
                        const LineGraphOptions& options, uint64_t seed);

}  // namespace coterie
