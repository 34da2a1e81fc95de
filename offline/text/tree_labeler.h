#pragma once

#include "common/index/community_tree.h"
#include "common/index/labels.h"
#include "offline/progress_callback.h"
#include "offline/text/vertex_labels.h"

namespace coterie {

// Picks the labels of each node from those of its own vertices.
//
// A label scores its weight within the node times the log of how much commoner it is there than
// in the whole graph: its part in the node's divergence from the whole. So a label that is
// everywhere does not win by being frequent, nor a stray one by being rare.
TreeLabels LabelTree(const CommunityTree& tree, VertexLabels labels,
                     const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
