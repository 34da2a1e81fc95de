#include "server/query/personalized/remainders.h"

#include <algorithm>

#include "common/base/sequences.h"

namespace coterie {
namespace {

// One place in this many is for a remainder, up to kMaxRemainders.
constexpr uint32_t kPlacesPerRemainder = 8;
constexpr uint32_t kMaxRemainders = 6;

// The vertices under `node` that are in none of the communities cut below or at it.
uint32_t Leftover(const CommunityTree& tree, const std::vector<Node>& cuts, Node node) {
  uint32_t size = tree.size(node);
  Node covered_to = 0;
  for (auto cut = std::ranges::lower_bound(cuts, node);
       cut != cuts.end() && tree.Contains(node, *cut); ++cut) {
    if (*cut < covered_to) continue;
    size -= tree.size(*cut);
    covered_to = tree.subtree_end(*cut);
  }
  return size;
}

struct Remainder {
  Node node = 0;
  uint32_t size = 0;
};

// The node below the remainder's that holds the nearest to half of it.
Remainder FindHalf(const CommunityTree& tree, const std::vector<Node>& cuts, Remainder whole) {
  const auto smaller_part = [&](Remainder part) {
    return std::min(part.size, whole.size - part.size);
  };
  Remainder best;
  for (Remainder part = whole; 2 * part.size > whole.size && !tree.is_leaf(part.node);) {
    const Node left = CommunityTree::left(part.node);
    const uint32_t on_left = Leftover(tree, cuts, left);
    part = 2 * on_left >= part.size ? Remainder{left, on_left}
                                    : Remainder{tree.right(part.node), part.size - on_left};
    if (smaller_part(part) > smaller_part(best)) best = part;
  }
  return best;
}

}  // namespace

std::vector<Node> KeepRelevantNodes(const CommunityTree& tree, std::vector<CutNode> cut,
                                    uint32_t max_communities) {
  const uint32_t places = std::clamp(max_communities / kPlacesPerRemainder, 1U, kMaxRemainders);
  std::erase_if(cut, [&](const CutNode& node) { return node.volume < MinVolume(max_communities); });
  KeepFirst(cut, max_communities - places, [](const CutNode& a, const CutNode& b) {
    return a.volume != b.volume ? a.volume > b.volume : a.node < b.node;
  });
  std::vector<Node> cuts(cut.size());
  std::ranges::transform(cut, cuts.begin(), &CutNode::node);
  for (const CutNode& kept : cut) {
    if (kept.core != kept.node && cuts.size() + places < max_communities) cuts.push_back(kept.core);
  }
  std::ranges::sort(cuts);

  // A remainder is to be coarser than what is near the need, so it is not halved below that.
  uint32_t largest_kept = 1;
  for (const Node node : cuts) largest_kept = std::max(largest_kept, tree.size(node));
  std::vector<Remainder> remainders = {
      {CommunityTree::kRoot, Leftover(tree, cuts, CommunityTree::kRoot)}};
  while (remainders.size() < places) {
    Remainder& largest = *std::ranges::max_element(remainders, {}, &Remainder::size);
    if (largest.size < 2 * largest_kept) break;
    const Remainder half = FindHalf(tree, cuts, largest);
    if (half.size == 0) break;
    largest.size -= half.size;
    remainders.push_back(half);
    cuts.insert(std::ranges::lower_bound(cuts, half.node), half.node);
  }
  return cuts;
}

}  // namespace coterie
