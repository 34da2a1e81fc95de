#pragma once

#include <span>
#include <vector>

#include "common/index/community_tree.h"

namespace coterie {

// The vertices that a map divides. The tree must outlive this.
class Scope {
 public:
  explicit Scope(const CommunityTree& tree) : Scope(tree, {tree.range(CommunityTree::kRoot)}) {}
  // `ranges` ascend, and neither it nor any of them is empty.
  Scope(const CommunityTree& tree, std::vector<Range> ranges);

  const CommunityTree& tree() const { return tree_; }
  Node root() const { return root_; }  // The lowest node that holds them all.
  std::span<const Range> ranges() const { return ranges_; }
  uint32_t size() const { return before_.back(); }

  uint32_t CountIn(Range range) const { return CountBefore(range.end) - CountBefore(range.begin); }
  uint32_t CountUnder(Node node) const { return CountIn(tree_.range(node)); }
  bool Contains(Position position) const { return CountIn({position, position + 1}) > 0; }

 private:
  uint32_t CountBefore(Position position) const;

  const CommunityTree& tree_;
  std::vector<Range> ranges_;
  std::vector<uint32_t> before_ = {0};  // The vertices before each range, and last all.
  Node root_;
};

}  // namespace coterie
