#include <set>

#include "offline/embedding/spectral.h"
#include "offline/tree/infomap.h"
#include "offline/tree/map_equation.h"
#include "offline/update/adjust_modules.h"
#include "offline/update/adjust_vectors.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

// A planted graph, and the same after edits. Vertex 0 is removed, so the others' numbers fall by 1.
class Edits : public ::testing::Test {
 protected:
  static constexpr uint32_t kBlock = 12;
  static constexpr uint32_t kVertices = 20 * kBlock;

  void SetUp() override {
    Random random(1);
    before_ = PlantedGraph(20, kBlock, 0.6, 0.004, random);
    layout_ =
        LayOutGraph(before_, std::vector<double>(kVertices), RandomTree(kVertices, random).order);
    for (Vertex vertex = 1; vertex < kVertices; ++vertex) {
      for (const Arc& arc : before_[vertex]) {
        if (arc.target > vertex) edges_.push_back({vertex - 1, arc.target - 1, arc.weight});
      }
    }
  }

  void Unlink(Vertex vertex) {
    std::erase_if(edges_,
                  [&](const Edge& edge) { return edge.source == vertex || edge.target == vertex; });
  }
  Graph After(uint32_t added) const { return UndirectedGraph(kVertices - 1 + added, edges_); }
  EarlierGraph Earlier(const Graph& after) const {
    std::vector<uint32_t> numbers = Iota(kVertices);
    for (uint32_t& number : numbers) number = number == 0 ? kNone : number - 1;
    return {layout_.Whole(), numbers, after.size()};
  }
  ModuleTree Adjusted(const Graph& after) const {
    ModuleTree modules = Infomap(UndirectedFlow(before_), 1);
    modules.module_of.erase(modules.module_of.begin());
    modules.module_of.resize(after.size(), kNone);
    return AdjustModules(UndirectedFlow(after), modules, FindChangedVertices(after, Earlier(after)),
                         1);
  }

  // Vertex 30 goes over to the block of 100, and 50 loses all links. 239 is new beside 150, 240
  // hangs on it, and 241 to 243 know only each other.
  Graph AfterEachKindOfEdit() {
    Unlink(30);
    Unlink(50);
    edges_.insert(edges_.end(), {{30, 100},
                                 {30, 101},
                                 {30, 102},
                                 {239, 150},
                                 {239, 151},
                                 {240, 239},
                                 {241, 242},
                                 {242, 243}});
    return After(5);
  }

  Graph before_;
  GraphLayout layout_;
  std::vector<Edge> edges_;
};

TEST_F(Edits, ChangeJustTheVerticesWhoseRowsDiffer) {
  edges_[200].weight *= 2;
  std::swap(edges_[300].target, edges_[500].target);  // Which keeps all degrees.
  const Graph after = AfterEachKindOfEdit();
  const std::vector<uint8_t> is_changed = FindChangedVertices(after, Earlier(after));
  for (Vertex vertex = 0; vertex < after.size(); ++vertex) {
    std::vector<Arc> row(after[vertex].begin(), after[vertex].end());
    for (Arc& arc : row) ++arc.target;
    EXPECT_EQ(is_changed[vertex] == 0,
              vertex + 1 < kVertices && std::ranges::equal(row, before_[vertex + 1]))
        << vertex;
  }
}

TEST_F(Edits, TakeVerticesToTheModulesOfTheirLinks) {
  const ModuleTree modules = Adjusted(AfterEachKindOfEdit());
  const std::vector<Module>& home = modules.module_of;
  EXPECT_EQ(home[30], home[100]);
  EXPECT_EQ(home[239], home[150]);
  EXPECT_EQ(home[240], home[150]);
  for (const auto& [vertex, company] : {std::pair{50, 1}, {241, 3}}) {
    EXPECT_EQ(modules.parents[home[vertex]], 0);
    EXPECT_EQ(std::ranges::count(home, home[vertex]), company);
  }
  std::set<Module> used(home.begin(), home.end());
  used.insert(modules.parents.begin() + 1, modules.parents.end());
  EXPECT_EQ(used.size(), modules.size());
}

TEST_F(Edits, LeaveNoChangedVertexAMoveThatShortensTheCode) {
  Random random(2);
  for (uint32_t i = 0; i < 15; ++i) {
    const Vertex vertex = i * 15;
    Unlink(vertex);
    for (int link = 0; link < 3; ++link)
      edges_.push_back({vertex, (15 * random.Below(15)) + 1 + random.Below(14),
                        1.0F + static_cast<float>(random.Fraction())});
  }
  const Graph after = After(0);
  const FlowGraph flow = UndirectedFlow(after);
  const ModuleTree modules = Adjusted(after);
  const double bits = Codelength(flow, modules);
  EXPECT_LT(bits, 1.01 * Codelength(flow, Infomap(flow, 1)));
  for (Vertex vertex = 0; vertex < 15 * 15; vertex += 15) {
    for (const Arc& arc : after[vertex]) {
      ModuleTree moved = modules;
      moved.module_of[vertex] = modules.module_of[arc.target];
      EXPECT_GE(Codelength(flow, moved), bits - 1e-6) << vertex;
    }
  }
}

float CosineBetween(const QuantizedVectors& vectors, uint32_t a, uint32_t b) {
  Matrix unit(1, vectors.dimensions);
  vectors.AddUnit(a, 1, unit[0]);
  return vectors.Cosine(b, unit[0]);
}

TEST_F(Edits, MoveOnlyTheVectorsOfChangedVertices) {
  const QuantizedVectors then = EmbedSpectrally(layout_, {.dimensions = 32}, 1).own;
  const Graph after = AfterEachKindOfEdit();
  const EarlierGraph earlier = Earlier(after);
  const std::vector<uint8_t> is_changed = FindChangedVertices(after, earlier);
  const QuantizedVectors now = AdjustVectors(LayOutGraph(after, std::vector<double>(after.size()),
                                                         NaturalOrder(after.size())),
                                             earlier, then, is_changed, 1)
                                   .own;
  for (Vertex vertex = 0; vertex < kVertices - 1; ++vertex)
    EXPECT_EQ(std::ranges::equal(now[vertex].codes, then[earlier.positions[vertex]].codes),
              is_changed[vertex] == 0)
        << vertex;
  for (const auto& [vertex, near] : {std::pair{30, 103}, {239, 152}, {240, 152}, {241, 243}})
    EXPECT_GT(CosineBetween(now, vertex, near), 0.85) << vertex;
  EXPECT_LT(CosineBetween(now, 30, 31), 0.3);
  EXPECT_EQ(now[50].scale.to_value, 0);
}

TEST(AdjustItemVectors, FollowsTheItemsUsers) {
  // Four groups of 30 users, each with ten items of its own.
  std::vector<Edge> likes;
  for (uint32_t user = 0; user < 120; ++user) {
    for (uint32_t i = 0; i < 4; ++i)
      likes.push_back({user, (user / 30 * 10) + ((user + (3 * i)) % 10)});
  }
  const Graph before = MakeGraph(120, likes);
  const QuantizedVectors then = EmbedItemsSpectrally(before, 40, {.dimensions = 16}, 1).own;
  // Item 0 goes to the second group, where 40 is new. 41 has only a stand-in, and 1 has nobody.
  std::erase_if(likes, [](const Edge& like) { return like.target <= 1; });
  likes.insert(likes.end(), {{30, 0}, {31, 0}, {32, 40}, {120, 41}, {120, 25}});
  const EarlierGraph earlier({.order = NaturalOrder(40)}, Iota(40), 42);
  const QuantizedVectors now = AdjustItemVectors(
      MakeGraph(121, likes), 120, SparseMatrix<UserId, ItemId>::Over(before), earlier, then);
  for (const auto& [item, group] : {std::pair{0, 1}, {40, 1}, {41, 2}}) {
    for (int other = 0; other < 4; ++other)
      EXPECT_EQ(CosineBetween(now, item, (10 * other) + 5) > 0.3, other == group) << item;
  }
  EXPECT_EQ(now[1].scale.to_value, 0);
  EXPECT_TRUE(std::ranges::equal(now[35].codes, then[35].codes));
}

}  // namespace
}  // namespace coterie
