#pragma once

#include <functional>
#include <span>

#include "common/index/community_set.h"
#include "common/index/community_tree.h"

namespace coterie {

// A graph's directory, each community of which is a node of its tree. An index from before format
// 4 has none, and then `tables` is null.
struct TreeDirectory {
  const CommunityTree& tree;
  const CommunityTables* tables = nullptr;
  std::function<bool(uint32_t community)> is_hidden;

  Node NodeOf(uint32_t community) const {
    const std::span<const Arc> members = tables->parts[0].members[community];
    Node node = tree.leaf(tree.position(members[0].target));
    while (tree.size(node) < members.size()) node = tree.parent(node);
    return node;
  }

  // The smallest community that holds all of `ranges`, which ascend, or kNone.
  uint32_t HolderOf(std::span<const Range> ranges) const {
    if (tables == nullptr) return kNone;
    const auto leaf_at = [&](Position position) {
      return tables->parts[0].memberships[tree.vertex(position)][0].target;
    };
    std::pair ends = {leaf_at(ranges.front().begin), leaf_at(ranges.back().end - 1)};
    // A parent's number is below its children's.
    while (ends.first != ends.second && std::max(ends.first, ends.second) != kNone) {
      uint32_t& later = ends.first > ends.second ? ends.first : ends.second;
      later = tables->pages->parents[later];
    }
    return std::max(ends.first, ends.second);
  }

  // The largest first. kNone stands for the top.
  std::span<const uint32_t> ChildrenOf(uint32_t community) const {
    if (tables == nullptr) return {};
    return community == kNone ? tables->pages->top_level() : tables->pages->by_parent[community];
  }
};

}  // namespace coterie
