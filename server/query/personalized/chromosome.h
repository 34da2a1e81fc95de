#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "common/base/random.h"
#include "server/query/personalized/scope.h"

namespace coterie {

// The cuts of one partition, in no order. A gene is the node below a cut link.
using Chromosome = std::vector<Node>;

// Makes and changes chromosomes, so that each obeys the cutting rules: no link twice, no two
// sibling links, and none deeper than `max_depth`. One child of every node thus stays uncut, and so
// a chromosome of K - 1 genes leaves K communities, none of them empty.
class GeneticOperators {
 public:
  // Genes are drawn from the forks that `is_wanted`, as are all above them, and from others only as
  // far as it takes to have `min_forks`. A fork has some of `scope` on each side.
  GeneticOperators(
      const Scope& scope, uint32_t max_depth, uint32_t min_forks = 0,
      const std::function<bool(Node)>& is_wanted = [](Node) { return true; });

  // The most genes that a chromosome can have.
  uint32_t capacity() const { return static_cast<uint32_t>(forks_.size()); }

  // `genes` is at most capacity().
  Chromosome MakeRandom(uint32_t genes, Random& random);

  // Exchanges the genes at a random set of places, except where one would meet itself or its
  // sibling in its new chromosome (the exchange rule).
  void Cross(Chromosome& a, Chromosome& b, Random& random) const;

  // Replaces one gene by another that the rules allow.
  void Mutate(Chromosome& chromosome, Random& random) const;

 private:
  Node RandomChild(Node fork, Random& random) const;

  // Whether `gene` can replace the one at `place`.
  bool Fits(const Chromosome& chromosome, size_t place, Node gene) const;

  const CommunityTree& tree_;
  std::vector<Node> forks_;  // The nodes whose children may be cut.
};

}  // namespace coterie
