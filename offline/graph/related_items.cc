#include "offline/graph/related_items.h"

#include <algorithm>
#include <cmath>

#include "common/base/sequences.h"
#include "common/containers/sparse_sums.h"
#include "common/index/ordered_graph.h"
#include "offline/graph/make_rows.h"

namespace coterie {
namespace {

constexpr size_t kMaxUsersOfAnItem = 2000;
constexpr size_t kMaxItemsOfAUser = 500;

std::vector<float> DegreePowers(const Graph& graph, double exponent) {
  std::vector<float> powers;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex)
    powers.push_back(
        static_cast<float>(std::pow(std::max<size_t>(1, graph[vertex].size()), exponent)));
  return powers;
}

// Up to kMaxItemsOfAUser of `items`, around `item`.
std::span<const Arc> ItemsAround(std::span<const Arc> items, uint32_t item) {
  if (items.size() <= kMaxItemsOfAUser) return items;
  const size_t place = std::ranges::lower_bound(items, item, {}, &Arc::target) - items.begin();
  const size_t first = place - std::min(place, kMaxItemsOfAUser / 2);
  return items.subspan(std::min(first, items.size() - kMaxItemsOfAUser), kMaxItemsOfAUser);
}

}  // namespace

RelatedItems RelateItems(const Graph& known, uint32_t items, Communicator& communicator,
                         const ProgressCallback& progress) {
  Graph audiences = Transpose(known, items);
  for (Arc& user : audiences.arcs)
    user.weight = ColumnWeight(static_cast<float>(known[user.target].size()));
  audiences = Heaviest(audiences);
  const std::vector<float> by_user = DegreePowers(known, -RelatedItems::kAlpha);
  const std::vector<float> by_neighbor = DegreePowers(audiences, -RelatedItems::kBeta);

  const auto new_maker = [&]() -> RowMaker {
    return [&, sums = SparseSums(items), scores = std::vector<Arc>()](
               uint32_t item, std::vector<Arc>& arcs) mutable {
      const std::span<const Arc> users = audiences[item];
      if (users.empty()) return;
      const std::span<const Arc> read = Prefix(users, kMaxUsersOfAnItem);
      for (const Arc& user : read) {
        for (const Arc& other : ItemsAround(known[user.target], item))
          sums.Add(other.target, by_user[user.target]);
      }
      const auto scale = static_cast<float>(std::pow(users.size(), 1 - RelatedItems::kAlpha) /
                                            static_cast<double>(read.size()));
      scores.clear();
      sums.MoveTo(scores);
      std::erase_if(scores, [&](const Arc& other) { return other.target == item; });
      for (Arc& other : scores) other.weight *= scale * by_neighbor[other.target];
      KeepFirst(scores, RelatedItems::kNeighbors,
                [](const Arc& a, const Arc& b) { return Heavier(a, b); });
      arcs.insert(arcs.end(), scores.begin(), scores.end());
    };
  };
  return {.neighbors = MakeRows(items, new_maker, communicator, Communicator::kRoot, progress),
          .audiences = Heaviest(audiences, kSketchSize)};
}

}  // namespace coterie
