#pragma once

#include <cstdint>
#include <vector>

#include "common/base/random.h"
#include "common/graph/graph.h"

namespace coterie {

// The second-order random walks of node2vec. A step is drawn by weight, and then kept or drawn
// again by its bias, so the memory needed is one float for each arc. Thread-safe.
class Walker {
 public:
  // A step back has the bias 1/p, a step to a neighbor of the last vertex 1, and any other 1/q.
  // `graph` must outlive the walker, and have its arcs sorted by target.
  Walker(const Graph& graph, double p, double q);

  // Fills `walk` with `length` vertices from `start` on, or fewer if it reaches a sink.
  void Walk(Vertex start, uint32_t length, Random& random, std::vector<Vertex>& walk) const;

 private:
  Vertex StepByWeight(Vertex from, Random& random) const;
  Vertex StepByBias(Vertex previous, Vertex from, Random& random) const;
  double Bias(Vertex previous, Vertex next) const;

  const Graph& graph_;
  double back_bias_;
  double away_bias_;
  // For each arc, the share of its source's weight up to and including it. Empty if all weights
  // are equal.
  std::vector<float> cumulative_;
};

}  // namespace coterie
