#pragma once

#include <array>
#include <functional>
#include <vector>

#include "common/index/community_set.h"
#include "offline/directory/directory.h"

namespace coterie {

// In 255ths, the share of a vertex's links that lie in its community at each depth, from the top.
// The last stands for all that are deeper.
using SharesInside = std::array<uint8_t, 8>;

// Only the root rank gets them.
std::vector<SharesInside> FindSharesInside(const DividedGraph& undirected,
                                           const ModuleTree& directory);

// The directory as a family, in which a community's number is its module's less one. A member's
// strength grows with its share inside and the logarithm of its `popularity`.
CommunityTables LayOutDirectory(Kind kind, const Directory& directory,
                                std::span<const SharesInside> shares,
                                const std::function<float(Vertex)>& popularity);

// The inverse. `numbers` has each vertex's number now, which is below `vertices`, or kNone.
Directory DirectoryOf(const CommunityTables& tables, std::span<const uint32_t> numbers,
                      uint32_t vertices);

}  // namespace coterie
