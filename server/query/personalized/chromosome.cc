#include "server/query/personalized/chromosome.h"

#include <algorithm>
#include <deque>
#include <utility>

namespace coterie {

GeneticOperators::GeneticOperators(const Scope& scope, uint32_t max_depth, uint32_t min_forks,
                                   const std::function<bool(Node)>& is_wanted)
    : tree_(scope.tree()) {
  struct Fork {
    Node node = 0;
    uint32_t depth = 0;
  };
  std::deque<Fork> wanted;
  std::deque<Fork> others;
  const auto reach = [&](Fork fork) {
    const uint32_t size = scope.CountUnder(fork.node);
    if (size == 1 || fork.depth >= max_depth) return;
    while (scope.CountUnder(CommunityTree::left(fork.node)) % size == 0)
      fork.node = scope.CountUnder(CommunityTree::left(fork.node)) > 0
                      ? CommunityTree::left(fork.node)
                      : tree_.right(fork.node);
    if (is_wanted(fork.node)) {
      wanted.push_back(fork);
    } else {
      others.push_back(fork);
    }
  };
  reach({scope.root(), 0});
  while (!wanted.empty() || (!others.empty() && forks_.size() < min_forks)) {
    std::deque<Fork>& queue = wanted.empty() ? others : wanted;
    const Fork fork = queue.front();
    queue.pop_front();
    forks_.push_back(fork.node);
    reach({CommunityTree::left(fork.node), fork.depth + 1});
    reach({tree_.right(fork.node), fork.depth + 1});
  }
}

Node GeneticOperators::RandomChild(Node fork, Random& random) const {
  return random.Below(2) == 0 ? CommunityTree::left(fork) : tree_.right(fork);
}

Chromosome GeneticOperators::MakeRandom(uint32_t genes, Random& random) {
  Chromosome chromosome(genes);
  for (uint32_t i = 0; i < genes; ++i) {
    std::swap(forks_[i], forks_[i + random.Below(forks_.size() - i)]);
    chromosome[i] = RandomChild(forks_[i], random);
  }
  return chromosome;
}

bool GeneticOperators::Fits(const Chromosome& chromosome, size_t place, Node gene) const {
  const Node fork = tree_.parent(gene);
  const Node left = CommunityTree::left(fork);
  const Node right = tree_.right(fork);
  const auto clashes = [&](Node other) { return other == left || other == right; };
  return clashes(chromosome[place]) || std::ranges::none_of(chromosome, clashes);
}

void GeneticOperators::Cross(Chromosome& a, Chromosome& b, Random& random) const {
  if (a.empty()) return;
  // Selection sampling: each set of `wanted` places is as likely as any other.
  size_t wanted = 1 + random.Below(a.size());
  for (size_t place = 0; wanted > 0; ++place) {
    if (random.Below(a.size() - place) >= wanted) continue;
    --wanted;
    if (Fits(a, place, b[place]) && Fits(b, place, a[place])) std::swap(a[place], b[place]);
  }
}

void GeneticOperators::Mutate(Chromosome& chromosome, Random& random) const {
  if (chromosome.empty()) return;
  const size_t place = random.Below(chromosome.size());
  // The gene's own sibling always fits, so this ends.
  Node gene = chromosome[place];
  while (gene == chromosome[place] || !Fits(chromosome, place, gene)) {
    gene = RandomChild(forks_[random.Below(forks_.size())], random);
  }
  chromosome[place] = gene;
}

}  // namespace coterie
