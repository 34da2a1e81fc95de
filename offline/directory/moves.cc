#include "offline/directory/moves.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "common/base/random.h"
#include "offline/directory/settings.h"

namespace coterie {
namespace {

// With the weight of the links to it. Its target is kNone if no neighbor has a leaf.
Arc MostLinkedLeaf(PackedRow row, std::span<const Module> leaf_of) {
  std::vector<Arc> links;
  for (const Arc arc : row) {
    if (leaf_of[arc.target] != kNone) links.push_back({leaf_of[arc.target], arc.weight});
  }
  std::ranges::stable_sort(links, {}, &Arc::target);
  Arc best = {kNone, 0};
  Arc sum = best;
  for (const Arc& link : links) {
    sum = {link.target, link.weight + (link.target == sum.target ? sum.weight : 0)};
    if (sum.weight > best.weight) best = sum;
  }
  return best;
}

Module ChooseLeaf(Vertex vertex, PackedRow row, std::span<const Module> leaf_of,
                  std::span<const uint32_t> sizes) {
  const Module home = leaf_of[vertex];
  double at_home = 0;
  double elsewhere = 0;
  for (const Arc arc : row) (leaf_of[arc.target] == home ? at_home : elsewhere) += arc.weight;
  if (at_home + elsewhere == 0) return kNone;
  const double needed = DirectorySettings::kLinksToMove * at_home;
  if (elsewhere < needed) return home;
  const Arc best = MostLinkedLeaf(row, leaf_of);
  if (best.target == kNone || (at_home > 0 && sizes[best.target] >= DirectorySettings::kFullLeaf))
    return home;
  // In a dense graph, a large leaf has more of everyone's links.
  const double larger = std::max(1.0, static_cast<double>(sizes[best.target]) / sizes[home]);
  return best.weight >= needed * std::sqrt(larger) ? best.target : home;
}

}  // namespace

void MoveToLeaves(const DividedGraph& undirected, uint32_t leaves, std::vector<Module>& leaf_of) {
  for (int round = 0; round < DirectorySettings::kRoundsOfJoining; ++round) {
    std::vector<uint32_t> sizes(leaves);
    for (const Module leaf : leaf_of) {
      if (leaf != kNone) ++sizes[leaf];
    }
    const bool all_may_move = round < DirectorySettings::kRoundsOfMoves;
    std::vector<Module> next = ByVertex(undirected, [&](Vertex vertex) {
      if (leaf_of[vertex] == kNone) return MostLinkedLeaf(undirected[vertex], leaf_of).target;
      const bool has_turn = all_may_move && (Random(vertex).Next() + round) % 2 == 0;
      return has_turn ? ChooseLeaf(vertex, undirected[vertex], leaf_of, sizes) : leaf_of[vertex];
    });
    if (round > 0 && next == leaf_of) return;
    leaf_of = std::move(next);
  }
}

}  // namespace coterie
