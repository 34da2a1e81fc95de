#include "common/index/community_tree.h"

#include <algorithm>
#include <utility>

#include "common/base/sequences.h"
#include "common/base/status.h"

namespace coterie {

absl::StatusOr<CommunityTree> CommunityTree::Create(std::span<const uint32_t> sizes,
                                                    std::vector<Vertex> leaves) {
  if (sizes.size() + 1 != 2 * leaves.size() || !IsPermutation(leaves)) {
    return DataLoss("the tree does not have one leaf for each vertex");
  }
  CommunityTree tree;
  tree.ranges_.resize(sizes.size());
  tree.parents_.assign(sizes.size(), kNone);
  tree.ranges_[kRoot] = {0, Size32(leaves)};
  for (Node node = 0; node < sizes.size(); ++node) {
    const Range range = tree.ranges_[node];
    if (range.size() == 0 || range.size() != sizes[node] ||
        (range.size() > 1 && sizes[left(node)] >= range.size())) {
      return DataLoss("node {} of the tree has the wrong size", node);
    }
    if (range.size() == 1) {
      tree.leaf_nodes_.push_back(node);
      continue;
    }
    const Position middle = range.begin + sizes[left(node)];
    tree.ranges_[left(node)] = {range.begin, middle};
    tree.ranges_[tree.right(node)] = {middle, range.end};
    tree.parents_[left(node)] = tree.parents_[tree.right(node)] = node;
  }
  tree.positions_ = Inverse(leaves);
  tree.leaves_ = std::move(leaves);
  return tree;
}

std::string CommunityTree::Code(Node node) const {
  std::string code;
  for (; node != kRoot; node = parent(node)) code += node == left(parent(node)) ? '0' : '1';
  std::ranges::reverse(code);
  return code;
}

uint32_t CommunityTree::Depth() const {
  std::vector<uint32_t> depths(node_count());
  for (Node node = 1; node < node_count(); ++node) depths[node] = depths[parent(node)] + 1;
  return std::ranges::max(depths);
}

}  // namespace coterie
