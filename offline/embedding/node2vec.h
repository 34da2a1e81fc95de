#pragma once

#include <cstdint>

#include "common/graph/graph.h"
#include "common/mpi/communicator.h"
#include "common/vectors/matrix.h"
#include "offline/progress_callback.h"

namespace coterie {

struct Node2VecOptions {
  uint32_t dimensions = 128;  // A multiple of Matrix::kColumnMultiple.
  uint32_t walks = 10;        // From each vertex.
  uint32_t walk_length = 80;
  uint32_t window = 10;  // At most kMaxWindow.
  double p = 1;          // Higher makes a step back rarer.
  double q = 1;          // Higher keeps a walk nearer to where it was.

  // The first rate and the power are word2vec's. The rest are unmeasured choices.
  static constexpr double kFirstRate = 0.025;
  static constexpr double kLastRate = 0.0001;
  static constexpr double kNegativePower = 0.75;
  // The ranks pool their vectors once for each pass over the vertices, and at least so often in
  // all.
  static constexpr uint32_t kMinRounds = 5;
  // A step applies all of a window's gradients at once. Around a hub they all point the same way,
  // and without these bounds they overshoot further and further.
  static constexpr float kMaxRepeats = 3;
  static constexpr float kWidestWindowAtFullRate = 10;
};

struct Embedding {
  Matrix vectors;
  uint64_t tokens = 0;  // The vertices of all walks.
};

// A vector for each vertex, such that vertices that meet on random walks have a high cosine
// (Grover and Leskovec, 2016). A vertex that no walk reaches keeps a tiny random vector.
//
// Threads update the vectors without locks, as word2vec does. So a seed repeats its result only
// on one thread. The ranks share out the walks, and pool their updates at intervals.
Embedding Node2Vec(const Graph& graph, const Node2VecOptions& options, uint64_t seed,
                   Communicator& communicator = SingleProcess(),
                   const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
