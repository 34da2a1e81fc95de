// The workspace, and the searches that stop at its budget.

#include <map>

#include "common/containers/local_map.h"
#include "common/containers/string_list.h"
#include "common/layout/text_layout.h"
#include "common/layout/tree_layout.h"
#include "server/query/need/language_model.h"
#include "server/query/personalized/nearest_vertices.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

TEST(LocalMap, EqualsAPlainMapWhetherHashedOrDirect) {
  Random random(1);
  Workspace workspace;
  // The second changes from hashed to direct as it grows.
  for (const uint32_t bound : {100U, 50'000U, kNone}) {
    LocalMap<int> map(workspace.Reset(), bound);
    for (const int count : {5, 4000, 300}) {
      std::map<uint32_t, int> plain;
      std::vector<uint32_t> order;
      for (int i = 0; i < count; ++i) {
        const uint32_t key = i % 3 == 2 ? order[random.Below(order.size())] : random.Below(bound);
        ASSERT_EQ(map.contains(key), plain.contains(key));
        if (!plain.contains(key)) order.push_back(key);
        ASSERT_EQ(map.Get(key), plain[key]);
        plain[key] = map[key] += i;
      }
      EXPECT_TRUE(std::ranges::equal(map.entries(), order, {}, &LocalMap<int>::Entry::key));
      map.Clear();
    }
  }
}

TEST(LikeliestVertices, FindsTheSameBestFromChampionsAsFromWholeLists) {
  Random random(1);
  constexpr uint32_t kVertices = 20'000;
  std::vector<Edge> occurrences;
  std::vector<float> lengths(kVertices, 5);
  for (Vertex vertex = 0; vertex < kVertices; ++vertex) {
    for (const auto& [term, chance] : {std::pair{0U, 0.01}, {1U, 0.3}, {2U, 0.5}}) {
      for (; random.Chance(chance); ++lengths[vertex]) occurrences.push_back({term, vertex});
    }
  }
  StringList terms;
  for (const char* term : {"rare", "common", "everywhere"}) terms.Add(term);
  const TextIndex text = LayOutText(Freeze(terms), MakeGraph(3, occurrences), lengths);
  ASSERT_EQ(text.champions[1].size(), TextIndex::kChampions);
  for (const std::vector<QueryTerm>& query : {std::vector<QueryTerm>{{2}}, {{0}, {1}, {2}}}) {
    Workspace whole;
    Workspace capped({.postings = 500});
    EXPECT_EQ(LikeliestVertices(text, query, 50, capped).value(),
              LikeliestVertices(text, query, 50, whole).value());
  }
}

TEST(NearestVertices, FollowsLinksToWhatAScanFinds) {
  Random random(1);
  constexpr uint32_t kBlock = 20;
  const Graph graph = PlantedGraph(150, kBlock, 0.4, 0.0002, random);
  const Matrix centers = RandomMatrix(150, 32, random);
  Matrix vectors = RandomMatrix(graph.size(), 32, random);
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex)
    AddScaled(centers[vertex / kBlock], 3, vectors[vertex]);
  // A random tree's order is no help, so only the links are.
  const CommunityTree tree = RandomTree(graph.size(), random);
  const TreeIndex index = SummarizeTree(Linked(graph, tree), Quantize(vectors, tree.order));
  for (Vertex vertex = 0; vertex < graph.size(); vertex += 300) {
    Normalize(vectors[vertex]);
    const Need need = {{tree.position(vertex), 1}};
    Workspace whole;
    Workspace capped({.vectors = 1200});
    EXPECT_EQ(NearestVertices(index, need, vectors[vertex], 5, capped),
              NearestVertices(index, need, vectors[vertex], 5, whole));
  }
}

}  // namespace

}  // namespace coterie
