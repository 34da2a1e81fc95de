#pragma once

#include <vector>

#include "common/index/tree_index.h"
#include "server/query/personalized/chromosome.h"

namespace coterie {

// Scores chromosomes by how well their communities rank some vertices for each other: Kendall's
// tau-b between the order of all pairs of them by cosine, and the order in which pairs within a
// community come first. The share of the vertices that are left in catch-alls is taken off. It
// reuses its memory, so each thread needs its own copy.
class GuidedFitness {
 public:
  // `vertices` ascend. `index` must outlive this.
  GuidedFitness(const TreeIndex& index, std::vector<Position> vertices);

  // Whether a community of `size` that is cut at `node` only holds what is left over.
  static bool IsCatchAll(const CommunityTree& tree, Node node, uint32_t size);

  // Those of the vertices that are under `node`, as places among them.
  Range PlacesUnder(Node node) const;

  double operator()(const Chromosome& chromosome);

 private:
  // A cut, and the runs of the vertices that are in its community.
  struct Open {
    Node node = 0;
    uint32_t size = 0;
    size_t first_run = 0;
    uint32_t end = 0;
  };

  double RanksBetween(Range a, Range b) const;

  const CommunityTree& tree_;
  std::vector<Position> vertices_;
  // Of the pairs' centered ranks, summed up to each row and column.
  std::vector<double> rank_sums_;
  std::vector<Node> nodes_;
  std::vector<Open> open_;
  std::vector<Range> runs_;
};

}  // namespace coterie
