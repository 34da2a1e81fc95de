#pragma once

#include <cstdint>
#include <vector>

#include "common/graph/graph.h"

namespace coterie {

// A division of a graph's nodes into clusters, numbered from 0 with none empty.
struct Clustering {
  std::vector<uint32_t> cluster_of;
  uint32_t count = 0;

  // Numbers the distinct `labels`, which are below their count, in order of first appearance.
  static Clustering FromLabels(std::vector<uint32_t> labels);
  // The same for any labels. Each node labelled kNone is a cluster of its own.
  static Clustering FromPartial(std::span<const uint32_t> labels);

  static Clustering Singletons(uint32_t nodes);

  // The clustering of the nodes once these clusters are grouped by `groups`.
  Clustering GroupedBy(const Clustering& groups) const;

  // The clustering in which two nodes are together if they are in both this and `other`.
  Clustering IntersectedWith(const Clustering& other) const;

  // For each of these clusters, the one of `coarser` that holds it.
  Clustering Within(const Clustering& coarser) const;

  // From each cluster to its nodes, in ascending order.
  Graph Members() const;

  std::vector<uint32_t> Sizes() const;

  bool operator==(const Clustering&) const = default;
};

Clustering ConnectedComponents(const Graph& undirected);

// Divides each cluster into the parts that are connected within it.
Clustering ConnectedParts(const Graph& undirected, const Clustering& clustering);

// Each cluster as a graph of its own, with nodes in the order of Clustering::Members.
std::vector<Graph> SplitGraph(const Graph& graph, const Clustering& clustering);

// From each cluster to each other, the weight of the arcs between them.
Graph LinksBetween(const Graph& graph, const Clustering& clustering);

}  // namespace coterie
