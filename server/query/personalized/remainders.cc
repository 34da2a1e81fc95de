#include "server/query/personalized/remainders.h"

#include <algorithm>

#include "common/base/sequences.h"
#include "server/query/personalized/settings.h"

namespace coterie {
namespace {

bool IsRealShare(const Share& share, uint32_t max_communities) {
  constexpr double kRounding = 1e-3;
  return share.weight * max_communities >= 1 - kRounding;
}

struct KeptNode : CutNode {
  double need = 0;
  bool is_required = false;
};

// The nodes of `cut`, and after them a leaf for each vertex of the need that is under none.
std::vector<KeptNode> Candidates(const CommunityTree& tree, std::span<const CutNode> cut,
                                 std::span<const Share> need, uint32_t max_communities) {
  std::vector<KeptNode> candidates;
  for (const CutNode& node : cut) candidates.push_back({node});
  for (const Share& share : need) {
    const Node leaf = tree.leaf(share.position);
    const double places = share.weight * max_communities;
    size_t holder = std::ranges::upper_bound(cut, leaf, {}, &CutNode::node) - cut.begin() - 1;
    if (holder >= cut.size() || !tree.Contains(cut[holder].node, leaf)) {
      if (places < MapSettings::kMinShareOfAPlace) continue;
      holder = candidates.size();
      candidates.push_back({{leaf}});
    }
    candidates[holder].need += share.weight;
    candidates[holder].is_required |= IsRealShare(share, max_communities);
  }
  return candidates;
}

// The highest small node above `cuts[i]`, a leaf, that has no other cut under it.
Node WithCompany(const LinkedTree& linked, std::span<const Node> cuts, size_t i) {
  const CommunityTree& tree = linked.tree;
  Node node = cuts[i];
  if (linked.graph.links[tree.range(node).begin].empty()) return node;
  for (Node parent = tree.parent(node); parent != kNone; parent = tree.parent(node)) {
    if (tree.size(parent) > MapSettings::kMaxCompanySize || (i > 0 && cuts[i - 1] >= parent) ||
        (i + 1 < cuts.size() && tree.Contains(parent, cuts[i + 1])))
      break;
    node = parent;
  }
  return node;
}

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

// Adds cuts that divide what is under none of them into at most `places` remainders.
void DivideTheRest(const CommunityTree& tree, size_t places, ChosenCuts& chosen) {
  std::vector<Node>& cuts = chosen.cuts;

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
  for (const Remainder& remainder : remainders) {
    if (remainder.size > 0) chosen.remainders.push_back(remainder.node);
  }
}

}  // namespace

CutOptions CutOptionsFor(const CommunityTree& tree, const Need& need, uint32_t max_communities,
                         double resolution) {
  const double even_shares = need.front().weight * max_communities;
  const double even_part =
      std::min(1.0, MapSettings::kMaxEvenParts / max_communities / even_shares) * tree.leaf_count();
  return {.resolution = resolution,
          .min_volume = MapSettings::kMinShareOfAPlace / max_communities,
          .max_size = IsRealShare(need.front(), max_communities)
                          ? std::max(MapSettings::kReadableSize, static_cast<uint32_t>(even_part))
                          : kNone};
}

ChosenCuts ChooseCuts(const LinkedTree& linked, std::span<const CutNode> cut,
                      std::span<const Share> need, uint32_t max_communities) {
  const CommunityTree& tree = linked.tree;
  std::vector<KeptNode> kept = Candidates(tree, cut, need, max_communities);
  const auto required =
      static_cast<uint32_t>(std::ranges::count(kept, true, &KeptNode::is_required));
  const uint32_t usual = std::clamp(max_communities / MapSettings::kPlacesPerRemainder, 1U,
                                    MapSettings::kMaxRemainders);
  const uint32_t places =
      std::clamp(max_communities - std::min(required, max_communities), 1U, usual);
  KeepFirst(kept, max_communities - places, [](const KeptNode& a, const KeptNode& b) {
    return std::tuple(a.is_required, a.volume + a.need, b.node) >
           std::tuple(b.is_required, b.volume + b.need, a.node);
  });

  ChosenCuts chosen;
  std::vector<Node>& cuts = chosen.cuts;
  for (const KeptNode& node : kept) cuts.push_back(node.node);
  std::ranges::sort(cuts);
  for (const KeptNode& node : kept) {
    if (node.need == 0 || !tree.is_leaf(node.node)) continue;
    const size_t i = std::ranges::lower_bound(cuts, node.node) - cuts.begin();
    cuts[i] = WithCompany(linked, cuts, i);
  }
  for (const KeptNode& node : kept) {
    if (node.core != node.node && cuts.size() + places < max_communities) cuts.push_back(node.core);
  }
  std::ranges::sort(cuts);
  DivideTheRest(tree, places, chosen);
  return chosen;
}

}  // namespace coterie
