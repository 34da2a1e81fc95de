#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"

#include "common/base/stop_check.h"
#include "common/index/tree_index.h"
#include "common/mpi/communicator.h"
#include "server/query/need/need.h"
#include "server/query/personalized/scope.h"

namespace coterie {

// The defaults are the published ones.
struct GeneticOptions {
  uint32_t communities = 50;
  uint32_t population = 100;
  uint32_t generations = 30;
  double crossover_rate = 0.95;
  double mutation_rate = 0.01;
  uint32_t max_depth = 10;
  uint32_t top_vertices = 10;
  double relevance_weight = 0.6;
  uint64_t seed = 1;
  // These share out the fitness only, so the result does not depend on them (section 3.4).
  int threads = 1;
  Communicator* communicator = &SingleProcess();

  // The guided form's own numbers. Like GuidedDefaults, they are not from the paper, and no data
  // set is on record for them.

  // Ranking all pairs of so many takes three milliseconds.
  static constexpr size_t kMaxRanked = 250;
  // A cut below fewer could only set a stray or two apart.
  static constexpr size_t kRankedPerLeastFork = 50;
  // Each gene must be placed where it helps or does no harm, so more do worse.
  static constexpr uint32_t kMaxGenes = 20;
  // Selection goes by the exponential of the fitness, which would hardly tell these apart.
  static constexpr double kSelectionPressure = 200;
};

struct GeneticCut {
  std::vector<Node> cuts;  // Ascending.
  double fitness = 0;
};

// The genetic pruning of Gao, Guo and Liu (2019), section 3.3: softmax selection with elitism,
// crossover and mutation. `need` is a vector of length 1, and `nearest` the `top_vertices` that are
// nearest to it, in order. Fails only when `stop` does.
absl::StatusOr<GeneticCut> GeneticPrune(const TreeIndex& index, const Scope& scope,
                                        std::span<const float> need,
                                        std::span<const Position> nearest,
                                        const GeneticOptions& options,
                                        const StopCheck& stop = NeverStop);

// The guided form's fitness is quick, and most of its genes are of no use at first.
inline GeneticOptions GuidedDefaults() {
  return {.population = 30, .generations = 150, .mutation_rate = 1};
}

// The same operators, with genes from the forks above the need's vertices and a GuidedFitness of
// those and of `nearest`. It ignores `max_depth` and `relevance_weight`.
absl::StatusOr<GeneticCut> GuidedGeneticPrune(const TreeIndex& index, const Scope& scope,
                                              const Need& need, std::span<const Position> nearest,
                                              const GeneticOptions& options,
                                              const StopCheck& stop = NeverStop);

}  // namespace coterie
