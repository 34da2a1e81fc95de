#include "offline/graph/related_items.h"

#include "common/base/sequences.h"
#include "common/containers/sparse_sums.h"
#include "common/layout/related_rows.h"
#include "offline/graph/make_rows.h"

namespace coterie {
namespace {

constexpr size_t kMaxUsersOfAnItem = 2000;

}  // namespace

RelatedItems RelateItems(const Graph& known, uint32_t items, Communicator& communicator,
                         const ProgressCallback& progress) {
  Graph audiences = Transpose(known, items);
  for (Arc& user : audiences.arcs) user = AudienceEntry(user.target, known[user.target].size());
  audiences = Heaviest(audiences);
  std::vector<float> factors(items);
  std::vector<uint32_t> user_counts(items);
  for (uint32_t item = 0; item < items; ++item) {
    user_counts[item] = Size32(audiences[item]);
    factors[item] = NeighborFactor(user_counts[item]);
  }

  const auto new_maker = [&]() -> RowMaker {
    return [&, scores = RelatedScores(SparseSums(items))](uint32_t item,
                                                          std::vector<Arc>& arcs) mutable {
      for (const Arc& user : Prefix(audiences[item], kMaxUsersOfAnItem))
        scores.AddUser(item, known[user.target]);
      std::vector<Arc>& row = scores.Take(item, audiences[item].size(), /*part=*/1,
                                          [&](uint32_t other) { return factors[other]; });
      KeepHeaviest(row, RelatedItems::kNeighbors);
      arcs.insert(arcs.end(), row.begin(), row.end());
    };
  };
  return {.neighbors = MakeRows(items, new_maker, communicator, Communicator::kRoot, progress),
          .audiences = Heaviest(audiences, kSketchSize),
          .user_counts = std::move(user_counts)};
}

}  // namespace coterie
