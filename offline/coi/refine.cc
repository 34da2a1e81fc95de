#include "offline/coi/refine.h"

#include <algorithm>
#include <utility>

#include "offline/coi/fast_greedy.h"
#include "offline/coi/mover.h"

namespace coterie {
namespace {

// Makes the moves that plainly pay.
std::vector<Clustering> Finish(CoiMover mover, size_t levels) {
  mover.Anneal(CoiSettings::kGreedy, levels - 1);
  mover.Fold();
  mover.Fold();
  mover.Anneal(CoiSettings::kGreedy, levels);
  return mover.levels();
}

// A user who leaves a COI may have been the link between its parts. Dividing such a COI only raises
// the modularity, and keeps the levels nested. Its small parts then get a few chances to join
// others.
std::vector<Clustering> Connect(const Graph& graph, std::span<const uint32_t> caps,
                                std::vector<Clustering> levels, Random& random) {
  for (int chance = 0;; ++chance) {
    bool is_divided = false;
    for (Clustering& level : levels) {
      Clustering parts = ConnectedParts(graph, level);
      is_divided = is_divided || parts.count > level.count;
      level = std::move(parts);
    }
    if (!is_divided || chance == CoiSettings::kChancesToJoin) return levels;
    levels = Finish({graph, caps, levels, random}, levels.size());
  }
}

}  // namespace

void Refine(const Graph& undirected, std::span<const uint32_t> caps, Random& random,
            std::vector<Clustering>& levels) {
  if (undirected.arcs.empty()) return;
  const size_t count = levels.size();
  const auto score = [&](const std::vector<Clustering>& result) {
    double sum = 0;
    for (const Clustering& level : result) sum += ModularityOf(undirected, level);
    return sum;
  };
  const CoiMover plain(undirected, caps, levels, random);
  CoiMover annealed = plain;
  annealed.Anneal(CoiSettings::kShaping, count - 1);
  annealed.Fold();
  annealed.Anneal(CoiSettings::kSettling, count);
  // On a sparse graph, such as a ring, annealing can end worse than it began.
  levels = std::ranges::max({Connect(undirected, caps, Finish(plain, count), random),
                             Connect(undirected, caps, Finish(annealed, count), random)},
                            {}, score);
}

}  // namespace coterie
