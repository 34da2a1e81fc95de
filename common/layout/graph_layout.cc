#include "common/layout/graph_layout.h"

#include <algorithm>
#include <bit>
#include <cfloat>
#include <numeric>
#include <utility>

#include "tbb/parallel_sort.h"

#include "common/base/sequences.h"
#include "common/divided/fetched_rows.h"
#include "common/layout/transition_row.h"

namespace coterie {
namespace {

// The embedding's dense products make a row cost as much as this many arcs.
constexpr uint64_t kCostOfAVector = 32;

RowDivision DivideForEmbedding(const DividedGraph& undirected, const VertexOrder& order) {
  const std::vector<uint32_t> sizes =
      ByVertex(undirected, [&](Vertex vertex) { return undirected[vertex].size(); });
  constexpr uint32_t kStep = GraphLayout::kBlockRows;
  std::vector<uint64_t> costs((order.size() / kStep) + 2);
  for (Position position = 0; position < order.size(); ++position)
    costs[(position / kStep) + 1] += sizes[order.vertices[position]] + kCostOfAVector;
  std::partial_sum(costs.begin(), costs.end(), costs.begin());
  return RowDivision::ByCost(
      undirected.communicator(), order.size(),
      [&](Position position) { return costs[(position + uint64_t{kStep} - 1) / kStep]; }, kStep);
}

// Sorts as MakeTransitionRow does, but looks up each key once, and leaves the weights.
class SketchSorter {
 public:
  void Sort(std::vector<Arc>& links, std::span<const float> column_weights) {
    const double total = TotalWeight(links);
    keyed_.clear();
    for (const Arc& link : links) {
      const Arc key =
          SketchKey(link.target, ShareOfRow(link.weight, total), column_weights[link.target]);
      // Floats that are not negative are in the order of their bits.
      keyed_.push_back(
          {(uint64_t{~std::bit_cast<uint32_t>(key.weight)} << 32) | key.target, link.weight});
    }
    std::ranges::sort(keyed_, {}, &Keyed::key);
    for (size_t i = 0; i < links.size(); ++i)
      links[i] = {static_cast<Position>(keyed_[i].key), keyed_[i].weight};
  }

 private:
  struct Keyed {
    uint64_t key = 0;
    float weight = 0;
  };
  std::vector<Keyed> keyed_;
};

DividedGraph InOrderOfPositions(const DividedGraph& undirected, const VertexOrder& order,
                                std::span<const float> degrees) {
  std::vector<float> column_weights(degrees.size());
  std::ranges::transform(degrees, column_weights.begin(),
                         [](float degree) { return degree > 0 ? ColumnWeight(degree) : 0; });
  const RowDivision rows = DivideForEmbedding(undirected, order);
  const RowMapper to_positions = [&](Vertex /*vertex*/, std::vector<Arc>& arcs) {
    for (Arc& arc : arcs) arc.target = order.positions[arc.target];
  };
  const FetchedRows fetched(undirected, order.vertices, rows, to_positions);
  const auto new_maker = [&]() -> RowMaker {
    return [&, sorter = SketchSorter()](Position position, std::vector<Arc>& arcs) mutable {
      fetched.Read(position, arcs);
      sorter.Sort(arcs, column_weights);
    };
  };
  return {rows, PackRows(rows.begin(), rows.end(), undirected.own_arc_count(), new_maker)};
}

}  // namespace

OrderedGraph GraphLayout::WithoutLinks() const {
  return {.order = order,
          .degrees = degrees,
          .popularity_ranks = popularity.ranks,
          .by_popularity = popularity.by_rank};
}

OrderedGraph GraphLayout::Whole() const {
  OrderedGraph graph = WithoutLinks();
  const ArcArrays arrays(links);
  graph.links = Graph{ReadPart<uint64_t>(arrays.Offsets()), ReadPart<Arc>(Transitions(arrays))};
  return graph;
}

ArrayPart Transitions(const ArcArrays& links) {
  return links.Arcs([](Position /*position*/, std::vector<Arc>& row) { ToShares(row); });
}

VertexOrder NaturalOrder(uint32_t vertices) {
  const Array<uint32_t> same = Iota(vertices);
  return {same, same};
}

Popularity RankByPopularity(const GraphLayout& graph, std::span<const double> popularity) {
  std::vector<uint32_t> numbers = ByVertex(
      graph.links, [&](Position position) { return graph.links[position].size(); },
      Communicator::kRoot);
  if (!graph.links.communicator().is_root()) return {};
  ScratchArray<std::array<uint64_t, 2>> keys(numbers.size());
  for (Position position = 0; position < numbers.size(); ++position) {
    const Vertex vertex = graph.order.vertices[position];
    // No popularity is negative, so its bits are in its order.
    keys[position] = {~std::bit_cast<uint64_t>(popularity[vertex]),
                      (uint64_t{~numbers[position]} << 32) | vertex};
  }
  tbb::parallel_sort(keys.data(), keys.data() + keys.size());
  for (size_t rank = 0; rank < keys.size(); ++rank)
    numbers[rank] = graph.order.positions[static_cast<Vertex>(keys[rank][1])];
  return {Inverse(numbers), std::move(numbers)};
}

GraphLayout LayOutGraph(const DividedGraph& undirected, std::span<const double> popularity,
                        VertexOrder order) {
  std::vector<float> degrees(order.size());
  Vertex vertex = 0;
  for (const double degree : Degrees(undirected))
    degrees[order.positions[vertex++]] = static_cast<float>(std::min<double>(degree, FLT_MAX));
  DividedGraph links = InOrderOfPositions(undirected, order, degrees);
  GraphLayout graph{std::move(order), std::move(links), std::move(degrees)};
  graph.popularity = RankByPopularity(graph, popularity);
  return graph;
}

}  // namespace coterie
