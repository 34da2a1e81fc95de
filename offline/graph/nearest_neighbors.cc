#include "offline/graph/nearest_neighbors.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/containers/sparse_sums.h"
#include "offline/graph/make_rows.h"

namespace coterie {
namespace {

double SparseDot(std::span<const Arc> a, std::span<const Arc> b) {
  if (a.size() > b.size()) std::swap(a, b);
  double dot = 0;
  auto match = b.begin();
  for (const Arc& arc : a) {
    // A short row is looked up in a long one; rows of like length are merged.
    match = b.size() > 8 * a.size()
                ? std::ranges::lower_bound(match, b.end(), arc.target, {}, &Arc::target)
                : std::find_if(match, b.end(),
                               [&](const Arc& other) { return other.target >= arc.target; });
    if (match != b.end() && match->target == arc.target) dot += double{arc.weight} * match->weight;
  }
  return dot;
}

// Orders the arcs of `source` by falling weight, and equal ones at random.
auto HeavierFrom(uint32_t source) {
  return [source](const Arc& a, const Arc& b) {
    if (a.weight != b.weight) return a.weight > b.weight;
    return Random(source, a.target).Next() < Random(source, b.target).Next();
  };
}

// Leaves in `arcs` the `count` that `weigh` makes heaviest, of those from `source` to `targets`.
// Most are soon known to be too light, and are never stored.
template <typename Weigh>
void SelectHeaviest(uint32_t source, std::span<const uint32_t> targets, size_t count, Weigh weigh,
                    std::vector<Arc>& arcs) {
  constexpr size_t kRoomForEach = 4;  // Less selects too often, and more raises the floor too late.
  arcs.resize((kRoomForEach * count) + 1);
  size_t used = 0;
  float floor = std::numeric_limits<float>::denorm_min();
  for (const uint32_t target : targets) {
    arcs[used] = {target, weigh(target)};
    used += arcs[used].weight >= floor && target != source ? 1 : 0;
    if (used < arcs.size()) continue;
    std::nth_element(arcs.data(), &arcs[count], arcs.data() + used, HeavierFrom(source));
    floor = arcs[count].weight;
    used = count;
  }
  arcs.resize(used);
  KeepFirst(arcs, count, HeavierFrom(source));
}

Graph StrongestArcs(const Graph& graph, size_t count) {
  Graph strongest;
  std::vector<Arc> arcs;
  for (uint32_t source = 0; source < graph.size(); ++source) {
    arcs.assign(graph[source].begin(), graph[source].end());
    if (arcs.size() > count) KeepFirst(arcs, count, HeavierFrom(source));
    strongest.AddVertex(arcs);
  }
  return strongest;
}

}  // namespace

Graph NearestNeighbors(const Graph& features, uint32_t feature_count,
                       const NearestNeighborOptions& options, Communicator& communicator,
                       const ProgressCallback& progress) {
  const uint32_t rows = features.size();
  std::vector<double> lengths(rows);
  for (uint32_t row = 0; row < rows; ++row) {
    for (const Arc& arc : features[row]) lengths[row] += double{arc.weight} * arc.weight;
    lengths[row] = std::sqrt(lengths[row]);
  }
  const Graph holders =
      StrongestArcs(Transpose(features, feature_count), options.max_rows_per_feature);

  const bool is_capped = holders.arcs.size() < features.arcs.size();

  const auto new_maker = [&]() -> RowMaker {
    return [&, dots = SparseSums(rows), cosines = std::vector<Arc>()](
               uint32_t row, std::vector<Arc>& arcs) mutable {
      dots.Clear();
      for (const Arc& feature : features[row]) {
        for (const Arc& other : holders[feature.target])
          dots.Add(other.target, double{feature.weight} * other.weight);
      }
      const auto cosine = [&](uint32_t other, double dot) {
        return static_cast<float>(dot / ((lengths[row] * lengths[other]) + options.shrinkage));
      };
      SelectHeaviest(
          row, dots.keys(),
          (is_capped ? NearestNeighborOptions::kShortlistFactor : 1) * options.neighbors,
          [&](uint32_t other) { return cosine(other, dots[other]); }, cosines);
      if (is_capped) {
        for (Arc& arc : cosines)
          arc.weight = cosine(arc.target, SparseDot(features[row], features[arc.target]));
        KeepFirst(cosines, options.neighbors, HeavierFrom(row));
      }
      std::ranges::sort(cosines, {}, &Arc::target);
      arcs.insert(arcs.end(), cosines.begin(), cosines.end());
    };
  };
  return MakeRows(rows, new_maker, communicator, Communicator::kAll, progress);
}

}  // namespace coterie
