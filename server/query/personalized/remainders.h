#pragma once

#include <span>
#include <vector>

#include "common/index/tree_index.h"
#include "server/query/personalized/modularity_cut.h"

namespace coterie {

// What to ask of ModularityCut, for an answer of up to `max_communities`. Where one vertex of
// `need` has an even share of it or more, no node may be huge. A need that is spread thinner may
// well be best served by a large region.
CutOptions CutOptionsFor(const CommunityTree& tree, const Need& need, uint32_t max_communities,
                         double resolution);

struct ChosenCuts {
  std::vector<Node> cuts;        // Ascending.
  std::vector<Node> remainders;  // The nodes whose communities hold only what is left over.
};

// Chooses where to cut the tree, for at most `max_communities`:
//   1. at the nodes of `cut` that hold a vertex with an even share of the need or more;
//   2. at its other nodes, by their volume and their share of the need;
//   3. at the cores of those, while there is room;
//   4. at a few high nodes, which divide all the rest into remainders of like size.
// A vertex of the need that would be alone, or in no node of `cut`, gets a small subtree around it.
ChosenCuts ChooseCuts(const LinkedTree& linked, std::span<const CutNode> cut,
                      std::span<const Share> need, uint32_t max_communities);

}  // namespace coterie
