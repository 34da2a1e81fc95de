#include <map>

#include "common/divided/array_part.h"
#include "common/divided/parts.h"
#include "common/divided/sort_edges.h"
#include "common/layout/tree_layout.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"
#include "tests/support/thread_ranks.h"

namespace coterie {
namespace {

using ::testing::Each;

DividedGraph Share(const Graph& graph, Communicator& communicator) {
  return DividedGraph::ShareOf(graph.offsets, graph.arcs, communicator);
}

TEST(PackedRows, KeepEveryWidthOfTargetAndWeightExactly) {
  std::vector<std::vector<Arc>> rows = {{}};
  for (const Vertex greatest : {0U, 255U, 256U, 65'536U, 1U << 24, UINT32_MAX - 1}) {
    for (const float weight : {1.0F, 2.0F, 0.0F, 0.1F, 1e25F})
      rows.push_back({{greatest, 1}, {0, weight}, {greatest / 2, 1}});
  }
  PackedRows packed;
  for (const std::vector<Arc>& row : rows) packed.Add(row);
  PackedRows sent;
  sent.Append(packed.bytes());
  ASSERT_EQ(sent.size(), rows.size());
  std::vector<Arc> read;
  for (uint32_t row = 0; row < rows.size(); ++row) {
    sent[row].Unpack(read);
    EXPECT_EQ(read, rows[row]);
    EXPECT_EQ(sent[row].TotalWeight(), TotalWeight(rows[row]));
  }
  PackedRows plain;
  plain.Add(std::vector<Arc>(100, {1'000'000}));
  EXPECT_EQ(plain.bytes().size(), PackedRow::kHeaderBytes + 300);
}

TEST(SortEdges, EqualsThePlainGraphsOnAnyNumberOfRanks) {
  // The largest takes several rounds.
  for (const auto& [vertices, count] : {std::pair{2U, 1U}, {40U, 900U}, {3000U, 1'100'000U}}) {
    Random random(count);
    std::vector<Edge> edges;
    while (edges.size() < count) {
      const Edge edge{random.Below(vertices), random.Below(1 + random.Below(vertices)),
                      1.0F + static_cast<float>(random.Below(3))};
      if (edge.source != edge.target) edges.push_back(edge);
    }
    const Graph listed = MakeGraph(vertices, edges);
    for (const auto& [direction, plain] : std::map<EdgeDirection, Graph>{
             {EdgeDirection::kForward, listed},
             {EdgeDirection::kBackward, Transpose(listed, vertices)},
             {EdgeDirection::kBothAddUp, Symmetrize(listed, Mutual::kAddUp)},
             {EdgeDirection::kBothKeepHeavier, Symmetrize(listed, Mutual::kKeepHeavier)}}) {
      for (const uint32_t ranks : {1, 3}) {
        const auto sort = [&, direction = direction,
                           vertices = vertices](Communicator& communicator) {
          const size_t begin = edges.size() * communicator.rank() / ranks;
          const size_t end = edges.size() * (communicator.rank() + 1) / ranks;
          const SortedEdges sorted =
              SortEdges(communicator, vertices,
                        EdgesOf(std::span(edges).subspan(begin, end - begin)), direction);
          return std::pair(sorted.graph.Unpacked(), sorted.distinct);
        };
        EXPECT_TRUE(OnThreadRanks(ranks, sort).back() == std::pair(plain, listed.arcs.size()))
            << count << " on " << ranks;
      }
    }
  }
}

TEST(ForEachPart, GivesEachPartItsSubgraphWhetherItMovesOrStaysDivided) {
  const auto describe = [](const Graph& graph) {
    std::vector<uint32_t> numbers;
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
      for (const Arc& arc : graph[vertex])
        numbers.insert(numbers.end(), {vertex, arc.target, static_cast<uint32_t>(arc.weight)});
    }
    return numbers;
  };
  for (uint64_t seed = 0; seed < 10; ++seed) {
    Random random(seed);
    const Graph graph = RandomUndirectedGraph(200, 2000, random);
    std::vector<uint32_t> labels(200);
    for (uint32_t& label : labels) label = random.Chance(0.6) ? 0 : random.Below(30);
    const Clustering parts = Clustering::FromLabels(labels);
    std::vector<std::vector<uint32_t>> plain;
    for (const Graph& part : SplitGraph(graph, parts)) plain.push_back(describe(part));
    const auto work = [&](const GraphPart& part) { return describe(part.links.Unpacked()); };
    for (const uint32_t large : {50U, kNone}) {
      EXPECT_THAT(OnThreadRanks(1 + random.Below(5),
                                [&](Communicator& communicator) {
                                  return ForEachPart(Share(graph, communicator), parts.cluster_of,
                                                     parts.count, work, large);
                                }),
                  Each(plain));
    }
  }
}

TEST(DividedGraph, HasTheComponentsAndTheArraysOfTheWholeOne) {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    Random random(seed);
    const Graph graph = RandomUndirectedGraph(2 + random.Below(3000), random.Below(2000), random);
    const uint32_t ranks = 1 + random.Below(5);
    EXPECT_THAT(OnThreadRanks(ranks,
                              [&](Communicator& communicator) {
                                return ConnectedComponents(Share(graph, communicator));
                              }),
                Each(ConnectedComponents(graph)));
    const auto read_in_pieces = [&](Communicator& communicator) {
      const ArcArrays arrays(Share(graph, communicator));
      const ArrayPart arcs = arrays.Arcs();
      std::vector<Arc> own(arcs.bytes / sizeof(Arc));
      for (size_t done = 0; done < arcs.bytes; done += 100)
        arcs.read(done, Prefix(std::as_writable_bytes(std::span(own)).subspan(done), 100));
      return Graph{JoinValues(communicator, ReadPart<uint64_t>(arrays.Offsets())),
                   JoinValues(communicator, own)};
    };
    EXPECT_TRUE(OnThreadRanks(ranks, read_in_pieces)[0] == graph);
  }
}

TEST(SumVectorsOfNodes, AddsUpTheLeavesToTheSameBitsOnAnyNumberOfRanks) {
  for (const uint32_t leaves : {3, 17, 40, 2000}) {
    Random random(leaves);
    const CommunityTree tree = RandomTree(leaves, random);
    const Matrix vectors = RandomMatrix(leaves, 16, random);
    const auto sum_on = [&](uint32_t ranks) {
      return OnThreadRanks(ranks, [&](Communicator& communicator) {
        const auto rows =
            RowDivision::ByCost(communicator, leaves, [](uint32_t row) { return row; });
        const Array<float> own = SumVectorsOfNodes(tree, Quantize(vectors, tree.order, rows));
        return JoinValues(communicator, std::vector(own.begin(), own.end()));
      })[0];
    };
    std::vector<float> plain;
    for (Node node = 0; node < tree.node_count(); ++node) {
      for (uint32_t i = 0; i < 16 && tree.size(node) >= NodeSummaries::kMinSize; ++i) {
        float& sum = plain.emplace_back();
        for (const Vertex vertex : tree.leaves().subspan(tree.range(node).begin, tree.size(node)))
          sum += vectors[vertex][i];
      }
    }
    EXPECT_THAT(sum_on(1), ::testing::Pointwise(::testing::FloatNear(0.01F), plain));
    for (const uint32_t ranks : {2, 5}) EXPECT_EQ(sum_on(ranks), sum_on(1));
  }
}

}  // namespace
}  // namespace coterie
