#pragma once

#include <optional>
#include <span>
#include <utility>

#include "common/graph/graph.h"
#include "common/index/community_tree.h"
#include "common/index/labels.h"
#include "common/vectors/matrix.h"
#include "server/snapshot/popular_members.h"
#include "server/snapshot/tree_graph.h"
#include "server/snapshot/tree_vectors.h"

namespace coterie {

// All that a personalized query needs of one graph, in memory. Its parts point at each other, so it
// does not move.
struct TreeIndex {
  TreeIndex(CommunityTree community_tree, const Graph& undirected,
            std::span<const float> popularity, Matrix embedding,
            std::optional<TreeLabels> tree_labels)
      : tree(std::move(community_tree)),
        graph(undirected, tree),
        vectors(std::move(embedding), tree),
        popular(popularity, tree),
        labels(std::move(tree_labels)) {}
  TreeIndex(TreeIndex&&) = delete;

  CommunityTree tree;
  TreeGraph graph;
  TreeVectors vectors;
  PopularMembers popular;
  std::optional<TreeLabels> labels;
};

}  // namespace coterie
