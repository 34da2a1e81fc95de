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
  std::vector<Range> ranges(sizes.size());
  std::vector<Node> parents(sizes.size(), kNone);
  std::vector<Node> leaf_nodes;
  ranges[kRoot] = {0, Size32(leaves)};
  for (Node node = 0; node < sizes.size(); ++node) {
    const Range range = ranges[node];
    if (range.size() != sizes[node] ||
        (range.size() > 1 && (sizes[left(node)] == 0 || sizes[left(node)] >= range.size()))) {
      return DataLoss("node {} of the tree has the wrong size", node);
    }
    if (range.size() == 1) {
      leaf_nodes.push_back(node);
      continue;
    }
    const Position middle = range.begin + sizes[left(node)];
    const Node right = node + (2 * sizes[left(node)]);
    ranges[left(node)] = {range.begin, middle};
    ranges[right] = {middle, range.end};
    parents[left(node)] = parents[right] = node;
  }
  std::vector<Position> positions = Inverse(leaves);
  return CommunityTree{.order = {std::move(leaves), std::move(positions)},
                       .ranges = std::move(ranges),
                       .parents = std::move(parents),
                       .leaf_nodes = std::move(leaf_nodes)};
}

Node CommunityTree::LowestThatHolds(Range positions, Node top) const {
  while (!is_leaf(top)) {
    const Position middle = range(left(top)).end;
    if (positions.begin < middle && middle < positions.end) break;
    top = positions.end <= middle ? left(top) : right(top);
  }
  return top;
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
