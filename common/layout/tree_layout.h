#pragma once

#include <vector>

#include "common/index/tree_index.h"
#include "common/layout/graph_layout.h"
#include "common/layout/vector_layout.h"

// What the index keeps beside a tree. Graphs and vectors must be in the order of its leaves.
namespace coterie {

// `weights` are by position. Without any, all count alike.
LabelCarriers LayOutCarriers(const TreeLabels& labels, std::span<const float> weights = {});

// LinkedTree::is_fragments. Only the root rank gets it.
std::vector<uint8_t> FindFragments(const CommunityTree& tree, const DividedGraph& links);

// This rank's part of NodeSummaries::sums.
Array<float> SumVectorsOfNodes(const CommunityTree& tree, const DividedVectors& vectors);

// The rest of the NodeSummaries.
NodeSummaries FindPopularOfNodes(const CommunityTree& tree, const Popularity& popularity);

// All of these, for one process. The index has no labels.
LinkedTree LinkTree(CommunityTree tree, const GraphLayout& graph);
TreeIndex SummarizeTree(LinkedTree linked, QuantizedVectors vectors);

}  // namespace coterie
