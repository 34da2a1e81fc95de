#pragma once

#include <cstdint>
#include <vector>

#include "common/index/community_tree.h"
#include "server/query/personalized/modularity_cut.h"

namespace coterie {

// A node is worth a place if it has a tenth of the volume that each place would have on average.
inline double MinVolume(uint32_t max_communities) { return 0.1 / max_communities; }

// Chooses where to cut the tree, for at most `max_communities`: at the nodes of `cut` that have the
// most volume, at their cores while there is room, and at a few high nodes that divide all the rest
// into remainders of like size.
std::vector<Node> KeepRelevantNodes(const CommunityTree& tree, std::vector<CutNode> cut,
                                    uint32_t max_communities);

}  // namespace coterie
