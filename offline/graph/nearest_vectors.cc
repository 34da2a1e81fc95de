#include "offline/graph/nearest_vectors.h"

#include <algorithm>

#include "common/base/sequences.h"
#include "common/containers/sparse_sums.h"
#include "common/vectors/matrix.h"
#include "offline/graph/make_rows.h"
#include "offline/graph/settings.h"

namespace coterie {

Graph NearestVectors(const QuantizedVectors& vectors, const Graph& hints, uint32_t count,
                     Communicator& communicator, const ProgressCallback& progress) {
  Graph nearest = hints;
  for (int round = 0; round < DerivedGraphSettings::kVectorSearchRounds; ++round) {
    // Half as many again, for those who have the vertex among their nearest.
    const Graph known = Heaviest(Symmetrize(nearest, Mutual::kKeepHeavier), count + (count / 2));
    const auto new_maker = [&]() -> RowMaker {
      return [&, met = SparseSums(known.size()), unit = Matrix(1, vectors.dimensions),
              found = std::vector<Arc>()](uint32_t vertex, std::vector<Arc>& arcs) mutable {
        met.Clear();
        for (const Arc& near : known[vertex]) {
          met.Add(near.target, 0);
          for (const Arc& further : known[near.target]) met.Add(further.target, 0);
        }
        std::ranges::fill(unit[0], 0);
        vectors.AddUnit(vertex, 1, unit[0]);
        found.clear();
        for (const uint32_t other : met.keys()) vectors.Prefetch(other);
        for (const uint32_t other : met.keys()) {
          if (const float cosine = vectors.Cosine(other, unit[0]); cosine > 0 && other != vertex)
            found.push_back({other, cosine});
        }
        KeepHeaviest(found, count);
        std::ranges::sort(found, {}, &Arc::target);
        arcs.insert(arcs.end(), found.begin(), found.end());
      };
    };
    nearest = MakeRows(known.size(), new_maker, communicator, Communicator::kAll,
                       PartOf(progress, 1.0 * round / DerivedGraphSettings::kVectorSearchRounds,
                              (round + 1.0) / DerivedGraphSettings::kVectorSearchRounds));
  }
  return nearest;
}

}  // namespace coterie
