#include "offline/coi/harmonize.h"

#include <algorithm>
#include <iterator>
#include <utility>
#include <vector>

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "offline/coi/fast_greedy.h"
#include "offline/coi/settings.h"

namespace coterie {
namespace {

struct Piece {
  std::vector<Vertex> vertices;
  Graph graph;
  size_t halved_from = 0;  // Its size when it last had been halved.
  int rounds = 0;          // Since then.
};

// The first half of a breadth-first order, and the second.
Clustering CutInTwo(const Graph& graph) {
  std::vector<Vertex> order;
  std::vector<bool> seen(graph.size());
  const auto reach = [&](Vertex vertex) {
    if (!seen[vertex]) order.push_back(vertex);
    seen[vertex] = true;
  };
  Vertex unseen = 0;
  for (size_t i = 0; i < graph.size(); ++i) {
    while (i == order.size()) reach(unseen++);
    for (const Arc& arc : graph[order[i]]) reach(arc.target);
  }
  Clustering halves{.cluster_of = std::vector<uint32_t>(graph.size()), .count = 2};
  for (const Vertex vertex : std::span(order).subspan(order.size() / 2))
    halves.cluster_of[vertex] = 1;
  return halves;
}

Clustering Divide(const Piece& piece, uint32_t cap, Random& random) {
  const bool must_split = piece.vertices.size() > cap;
  if (must_split && piece.rounds >= CoiSettings::kPatience) return CutInTwo(piece.graph);
  for (int attempt = 0; attempt < CoiSettings::kMaxRetries; ++attempt) {
    Clustering communities = FastGreedy(piece.graph, random.Next());
    if (communities.count > 1 || !must_split) return communities;
  }
  return CutInTwo(piece.graph);
}

// Each community that is too large on its own, and all the others as one.
Clustering SetLargeApart(const Clustering& communities, uint32_t cap) {
  const std::vector<uint32_t> sizes = communities.Sizes();
  const auto first_small = static_cast<uint32_t>(
      std::ranges::find_if(sizes, [&](uint32_t size) { return size <= cap; }) - sizes.begin());
  std::vector<uint32_t> labels = communities.cluster_of;
  for (uint32_t& label : labels) label = sizes[label] > cap ? label : first_small;
  return Clustering::FromLabels(std::move(labels));
}

uint32_t LargestSize(const Clustering& communities) {
  return std::ranges::max(communities.Sizes());
}

// The division with the largest community. The trials end at one that is too large.
Clustering BestOfTrials(const Graph& graph, Clustering best, uint32_t cap, uint32_t trials,
                        Random& random) {
  for (uint32_t trial = 1; trial < trials && LargestSize(best) <= cap; ++trial) {
    Clustering other = FastGreedy(graph, random.Next());
    if (other.count > 1 && LargestSize(other) > LargestSize(best)) best = std::move(other);
  }
  return best;
}

// The largest community, and all the others as one.
Clustering SetLargestApart(Clustering communities) {
  const std::vector<uint32_t> sizes = communities.Sizes();
  const auto largest = std::ranges::max_element(sizes) - sizes.begin();
  for (uint32_t& label : communities.cluster_of) label = label == largest ? 0 : 1;
  return {.cluster_of = std::move(communities.cluster_of), .count = 2};
}

std::vector<Piece> SplitPiece(const Piece& piece, const Clustering& parts) {
  const Graph members = parts.Members();
  std::vector<Graph> graphs = SplitGraph(piece.graph, parts);
  std::vector<Piece> pieces;
  for (uint32_t part = 0; part < parts.count; ++part) {
    const bool is_halved = 2 * members[part].size() <= piece.halved_from + 1;
    pieces.push_back({.graph = std::move(graphs[part]),
                      .halved_from = is_halved ? members[part].size() : piece.halved_from,
                      .rounds = is_halved ? 0 : piece.rounds + 1});
    for (const Arc& member : members[part])
      pieces.back().vertices.push_back(piece.vertices[member.target]);
  }
  return pieces;
}

// Labels each vertex of the piece with the first of its community.
void LabelCommunities(const Piece& piece, const Clustering& communities,
                      std::vector<Vertex>& labels) {
  const Graph members = communities.Members();
  for (size_t i = 0; i < piece.vertices.size(); ++i)
    labels[piece.vertices[i]] = piece.vertices[members[communities.cluster_of[i]].front().target];
}

}  // namespace

Clustering Harmonize(const Graph& undirected, uint32_t cap, uint64_t seed, uint32_t trials) {
  Random random(seed);
  std::vector<Vertex> labels(undirected.size());
  std::vector<Piece> pieces = {{Iota(undirected.size()), undirected, undirected.size()}};
  while (!pieces.empty()) {
    const Piece piece = std::move(pieces.back());
    pieces.pop_back();
    const uint32_t own_trials = piece.vertices.size() > cap ? trials : 0;
    const Clustering communities =
        BestOfTrials(piece.graph, Divide(piece, cap, random), cap, own_trials, random);
    if (LargestSize(communities) > cap) {
      std::ranges::move(SplitPiece(piece, SetLargeApart(communities, cap)),
                        std::back_inserter(pieces));
      continue;
    }
    LabelCommunities(piece, communities, labels);
    if (own_trials == 0) continue;
    // Only the largest keeps its label.
    pieces.push_back(std::move(SplitPiece(piece, SetLargestApart(communities)).back()));
    pieces.back().rounds = 0;
  }
  return Clustering::FromLabels(std::move(labels));
}

}  // namespace coterie
