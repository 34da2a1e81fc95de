#include "offline/embedding/walker.h"

#include <algorithm>

namespace coterie {

Walker::Walker(const Graph& graph, double p, double q)
    : graph_(graph), back_bias_(1 / p), away_bias_(1 / q) {
  if (std::ranges::adjacent_find(graph.arcs, std::not_equal_to(), &Arc::weight) ==
      graph.arcs.end()) {
    return;
  }
  cumulative_.reserve(graph.arcs.size());
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    const double total = TotalWeight(graph[vertex]);
    double sum = 0;
    for (const Arc& arc : graph[vertex]) {
      sum += arc.weight;
      cumulative_.push_back(static_cast<float>(sum / total));
    }
  }
}

Vertex Walker::StepByWeight(Vertex from, Random& random) const {
  const std::span<const Arc> arcs = graph_[from];
  if (cumulative_.empty()) return arcs[random.Below(arcs.size())].target;
  const std::span shares(cumulative_.data() + graph_.offsets[from], arcs.size() - 1);
  return arcs[std::ranges::upper_bound(shares, random.Fraction()) - shares.begin()].target;
}

double Walker::Bias(Vertex previous, Vertex next) const {
  if (next == previous) return back_bias_;
  const bool is_near =
      away_bias_ == 1 || std::ranges::binary_search(graph_[previous], next, {}, &Arc::target);
  return is_near ? 1 : away_bias_;
}

Vertex Walker::StepByBias(Vertex previous, Vertex from, Random& random) const {
  const std::span<const Arc> arcs = graph_[from];
  const double max_bias = std::max({back_bias_, away_bias_, 1.0});
  for (size_t attempt = 0; attempt < arcs.size(); ++attempt) {
    const Vertex next = StepByWeight(from, random);
    if (random.Fraction() * max_bias < Bias(previous, next)) return next;
  }
  // With extreme biases nearly every draw is refused. By now, weighing every arc costs no more.
  Vertex chosen = arcs[0].target;
  double total = 0;
  for (const Arc& arc : arcs) {
    const double weight = arc.weight * Bias(previous, arc.target);
    total += weight;
    if (random.Fraction() * total < weight) chosen = arc.target;
  }
  return chosen;
}

void Walker::Walk(Vertex start, uint32_t length, Random& random, std::vector<Vertex>& walk) const {
  const bool is_biased = back_bias_ != 1 || away_bias_ != 1;
  walk.assign(1, start);
  while (walk.size() < length && !graph_[walk.back()].empty()) {
    walk.push_back(is_biased && walk.size() > 1
                       ? StepByBias(walk[walk.size() - 2], walk.back(), random)
                       : StepByWeight(walk.back(), random));
  }
}

}  // namespace coterie
