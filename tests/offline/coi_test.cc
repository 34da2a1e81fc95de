#include <map>
#include <set>

#include "common/base/sequences.h"
#include "offline/coi/coi_builder.h"
#include "offline/coi/fast_greedy.h"
#include "offline/coi/harmonize.h"
#include "offline/coi/interest_model.h"
#include "offline/coi/mover.h"
#include "offline/coi/repair.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

// Tries every merge, and keeps the best, until none is better.
Clustering PlainFastGreedy(const Graph& graph) {
  Clustering best = Clustering::Singletons(graph.size());
  for (Clustering last; last != best;) {
    last = best;
    for (uint32_t a = 0; a < last.count; ++a) {
      for (uint32_t b = 0; b < a; ++b) {
        std::vector<uint32_t> labels = last.cluster_of;
        std::ranges::replace(labels, a, b);
        const Clustering merged = Clustering::FromLabels(labels);
        if (ModularityOf(graph, merged) > ModularityOf(graph, best) + 1e-12) best = merged;
      }
    }
  }
  return best;
}

TEST(ModularityOf, MatchesAWorkedExample) {
  // Two triangles and a bridge: 6 of 7 edges are inside, and each side has half of the volume.
  const Graph graph = UndirectedGraph(6, {{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}, {2, 3}});
  EXPECT_NEAR(ModularityOf(graph, Clustering::FromLabels({0, 0, 0, 1, 1, 1})), (6.0 / 7) - 0.5,
              1e-12);
}

TEST(FastGreedy, EqualsAPlainImplementation) {
  for (uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    Graph graph = RandomGraph(22, 10 + random.Below(60), random);
    for (Arc& arc : graph.arcs) arc.weight += static_cast<float>(random.Fraction());  // No ties.
    graph = Symmetrize(graph, Mutual::kAddUp);
    EXPECT_EQ(FastGreedy(graph, seed).cluster_of, PlainFastGreedy(graph).cluster_of) << seed;
  }
}

TEST(FastGreedy, BreaksTiesByItsSeed) {
  std::vector<Edge> ring;
  for (Vertex vertex = 0; vertex < 60; ++vertex) ring.push_back({vertex, (vertex + 1) % 60});
  const Graph graph = UndirectedGraph(60, ring);
  EXPECT_EQ(FastGreedy(graph, 1), FastGreedy(graph, 1));
  EXPECT_NE(FastGreedy(graph, 1), FastGreedy(graph, 2));
}

void ExpectCappedAndNested(const std::vector<Clustering>& levels,
                           const std::vector<uint32_t>& caps) {
  ASSERT_EQ(levels.size(), caps.size());
  for (size_t level = 0; level < caps.size(); ++level) {
    EXPECT_LE(std::ranges::max(levels[level].Sizes()), caps[level]);
    EXPECT_GE(std::ranges::min(levels[level].Sizes()), 1);
    std::map<uint32_t, uint32_t> parents;
    for (Vertex user = 0; level > 0 && user < levels[level].cluster_of.size(); ++user) {
      const uint32_t parent = levels[level - 1].cluster_of[user];
      ASSERT_EQ(parents.emplace(levels[level].cluster_of[user], parent).first->second, parent);
    }
  }
}

TEST(DivideIntoCois, RespectsCapsAndNestsOnAnyGraph) {
  Random random(1);
  std::vector<Edge> star;
  std::vector<Edge> path;
  for (Vertex vertex = 1; vertex < 500; ++vertex) {
    star.push_back({0, vertex});
    path.push_back({vertex - 1, vertex});
  }
  const std::vector<uint32_t> caps = {60, 15, 2};
  for (const Graph& graph :
       {PlantedGraph(1, 150, 1, 0, random), UndirectedGraph(500, star), UndirectedGraph(500, path),
        UndirectedGraph(9, {}), RandomUndirectedGraph(400, 300, random),
        RandomUndirectedGraph(400, 3000, random)}) {
    EXPECT_LE(std::ranges::max(Harmonize(graph, 7, 1).Sizes()), 7);
    ExpectCappedAndNested(DivideIntoCois(graph, caps, 1), caps);
  }
}

// Spreads the least user of each COI along its links, until nothing changes.
void ExpectConnected(const Graph& graph, const Clustering& cois) {
  std::vector<uint32_t> least = Iota(graph.size());
  for (std::vector<uint32_t> before; std::exchange(before, least) != least;) {
    for (Vertex user = 0; user < graph.size(); ++user) {
      for (const Arc& arc : graph[user]) {
        if (cois.cluster_of[arc.target] == cois.cluster_of[user])
          least[user] = std::min(least[user], least[arc.target]);
      }
    }
  }
  EXPECT_EQ(std::set(least.begin(), least.end()).size(), cois.count);
}

// The users that `earlier` lacks are new.
std::vector<Clustering> Repaired(const Graph& graph, std::span<const uint32_t> caps,
                                 const std::vector<Clustering>& earlier) {
  std::vector<std::vector<uint32_t>> homes;
  for (const Clustering& level : earlier)
    homes.emplace_back(level.cluster_of).resize(graph.size(), kNone);
  return RepairCois(graph, caps, homes, std::vector<uint8_t>(graph.size(), 1), 1);
}

TEST(RepairCois, DividesAFullOneToTakeANewcomer) {
  Random random(3);
  const std::vector<uint32_t> caps = {60, 20};
  const Graph grown = PlantedGraph(3, 21, 1, 0, random);
  std::vector<Clustering> earlier(2, {.count = 4});
  for (Clustering& level : earlier) {
    for (Vertex user = 0; user < 62; ++user)
      level.cluster_of.push_back(user % 21 == 20 ? 3 : user / 21);
  }
  const std::vector<Clustering> levels = Repaired(grown, caps, earlier);
  ExpectCappedAndNested(levels, caps);
  EXPECT_GE(std::ranges::min(levels[1].Sizes()), 4);
  EXPECT_EQ(levels[1].count, 6);
}

TEST(DivideIntoCois, ConnectsEachAtEveryLevelAndAfterARebuild) {
  Random random(2);
  const std::vector<uint32_t> caps = {40, 12, 4};
  for (uint32_t round = 0; round < 12; ++round) {
    const Graph graph = RandomUndirectedGraph(200, 200 + random.Below(600), random);
    const std::vector<Clustering> fresh = DivideIntoCois(graph, caps, round, /*trials=*/round % 3);
    const std::vector<Clustering> adjusted =
        Repaired(graph, caps, DivideIntoCois(RandomUndirectedGraph(150, 400, random), caps, 1));
    for (const std::vector<Clustering>& levels : {fresh, adjusted}) {
      ExpectCappedAndNested(levels, caps);
      for (const Clustering& level : levels) ExpectConnected(graph, level);
    }
  }
}

TEST(Harmonize, WithTrialsTakesTheLargestCommunityOfAll) {
  std::vector<Edge> ring;  // All merges tie, so each trial differs.
  for (Vertex vertex = 0; vertex < 60; ++vertex) ring.push_back({vertex, (vertex + 1) % 60});
  const Graph graph = UndirectedGraph(60, ring);
  uint32_t plain = 0;
  uint32_t tried = 0;
  for (uint64_t seed = 0; seed < 10; ++seed) {
    const uint32_t largest = std::ranges::max(Harmonize(graph, 20, seed).Sizes());
    const uint32_t with_trials = std::ranges::max(Harmonize(graph, 20, seed, 50).Sizes());
    EXPECT_GE(with_trials, largest);
    EXPECT_LE(with_trials, 20);
    plain += largest;
    tried += with_trials;
  }
  EXPECT_GT(tried, plain);
}

TEST(DivideIntoCois, FindsPlantedBlocksAndFoldsTinyOnes) {
  Random random(1);
  const Graph graph = PlantedGraph(12, 15, 0.7, 0.01, random);
  const Clustering exact = DivideIntoCois(graph, std::array{20U}, 1)[0];
  for (Vertex vertex = 0; vertex < 180; ++vertex) EXPECT_EQ(exact.cluster_of[vertex], vertex / 15);
  const Clustering folded = DivideIntoCois(graph, std::array{100U}, 1)[0];
  EXPECT_FALSE(IsTiny(std::ranges::min(folded.Sizes()), 100));
  for (Vertex vertex = 0; vertex < 180; ++vertex)
    EXPECT_EQ(folded.cluster_of[vertex], folded.cluster_of[vertex - (vertex % 15)]);
}

Dataset WithItems(uint32_t items, const std::vector<std::string>& classes = {},
                  const std::vector<Edge>& parents = {}, const std::vector<Edge>& of_items = {}) {
  Dataset dataset;
  for (uint32_t item = 0; item < items; ++item)
    dataset.entities[Kind::kItems].ids.Add(std::to_string(item));
  for (const std::string& name : classes) dataset.classes.names.Add(name);
  dataset.classes.parents = MakeGraph(Size32(classes), parents);
  dataset.classes.of_items = MakeGraph(items, of_items);
  return dataset;
}

TEST(LinkBySimilarity, EndsOnIdenticalUsersAndOnUsersWhoShareNothing) {
  const std::vector<uint32_t> caps = {200, 40};
  std::vector<Edge> same;
  std::vector<Edge> apart;
  for (uint32_t user = 0; user < 900; ++user) {
    same.insert(same.end(), {{user, 0}, {user, 1}});
    apart.push_back({user, user});
  }
  CoiData alike = LinkBySimilarity(WithItems(2), MakeGraph(900, same));
  alike.levels = DivideIntoCois(alike.similarity, caps, 1);
  ExpectCappedAndNested(alike.levels, caps);
  EXPECT_LT(alike.levels[1].count, 60);
  CoiData strangers = LinkBySimilarity(WithItems(900), MakeGraph(900, apart));
  strangers.levels = DivideIntoCois(strangers.similarity, caps, 1);
  ExpectCappedAndNested(strangers.levels, caps);
  EXPECT_EQ(strangers.levels[0].count, 900);
}

std::set<std::string_view> ClassesOf(const Dataset& dataset, const InterestModel& model,
                                     uint32_t item) {
  EXPECT_EQ(model.item_classes.size(), dataset.entities[Kind::kItems].size());
  std::set<std::string_view> names;
  for (const Arc& arc : model.item_classes[item]) names.insert(model.class_names[arc.target]);
  return names;
}

TEST(InterestModel, InheritsFromAllParentsAndMutesRootsThatSayNothing) {
  const std::vector<std::string> names = {"music", "jazz", "rock", "fusion", "film", "noir"};
  const std::vector<Edge> music = {{1, 0}, {2, 0}, {3, 1}, {3, 2}};
  const Dataset one_root = WithItems(3, names, music, {{0, 3}, {1, 0}});
  InterestModel model = MakeInterestModel(one_root, {});
  EXPECT_THAT(ClassesOf(one_root, model, 0), ElementsAre("fusion", "jazz", "rock"));
  EXPECT_THAT(ClassesOf(one_root, model, 1), IsEmpty());
  EXPECT_THAT(ClassesOf(one_root, model, 2), IsEmpty());

  std::vector<Edge> both = music;
  both.push_back({5, 4});
  const Dataset two_roots = WithItems(3, names, both, {{0, 1}, {1, 5}, {2, 4}});
  model = MakeInterestModel(two_roots, {});
  EXPECT_THAT(ClassesOf(two_roots, model, 0), ElementsAre("jazz"));
  EXPECT_THAT(ClassesOf(two_roots, model, 1), ElementsAre("film", "noir"));
}

TEST(InterestModel, UsesMainTagsWhereNoItemHasAClass) {
  Dataset dataset = WithItems(1, {"music", "jazz", "bebop"}, {{1, 0}, {2, 1}});
  for (const char* tag : {"rare", "Bebop", "sax", "fast"})
    dataset.entities[Kind::kTags].names.Add(tag);
  for (uint32_t tag = 0; tag < 4; ++tag) {
    for (uint32_t user = 0; user <= tag; ++user)
      dataset.taggings.push_back({UserId{user}, ItemId{0}, TagId{tag}});
  }
  const InterestModel model = MakeInterestModel(dataset, {});
  EXPECT_THAT(ClassesOf(dataset, model, 0), ElementsAre("bebop", "fast", "jazz", "sax"));
}

}  // namespace
}  // namespace coterie
