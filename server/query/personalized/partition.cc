#include "server/query/personalized/partition.h"

#include <algorithm>

#include "common/base/sequences.h"

namespace coterie {

Partition::Partition(const Scope& scope, std::span<const Node> cuts) {
  const CommunityTree& tree = scope.tree();
  // The cuts above the node in hand. A community is made when its first piece turns up.
  struct Owner {
    Node node = 0;
    uint32_t community = kNone;
  };
  std::vector<Owner> owners = {{scope.root()}};
  communities_.reserve(cuts.size() + 1);
  for (Node node = scope.root(); tree.Contains(scope.root(), node);) {
    while (!tree.Contains(owners.back().node, node)) owners.pop_back();
    if (!cuts.empty() && cuts.front() == node) {
      owners.push_back({node});
      cuts = cuts.subspan(1);
    }
    const uint32_t inside = scope.CountUnder(node);
    const bool has_cuts = !cuts.empty() && tree.Contains(node, cuts.front());
    if (has_cuts || inside < tree.size(node)) {
      node = has_cuts || inside > 0 ? CommunityTree::left(node) : tree.subtree_end(node);
      continue;
    }
    Owner& owner = owners.back();
    if (owner.community == kNone) {
      owner.community = Size32(communities_);
      communities_.push_back({.node = owner.node});
    }
    communities_[owner.community].size += tree.size(node);
    communities_[owner.community].pieces.push_back(node);
    piece_ends_.push_back(tree.range(node).end);
    piece_owners_.push_back(owner.community);
    node = tree.subtree_end(node);
  }
}

uint32_t Partition::Locate(Position position) const {
  return piece_owners_[std::ranges::upper_bound(piece_ends_, position) - piece_ends_.begin()];
}

std::vector<Range> RangesOf(const CommunityTree& tree, const Community& community) {
  std::vector<Range> ranges;
  for (const Node piece : community.pieces) {
    const Range range = tree.range(piece);
    if (!ranges.empty() && ranges.back().end == range.begin) {
      ranges.back().end = range.end;
    } else {
      ranges.push_back(range);
    }
  }
  return ranges;
}

}  // namespace coterie
