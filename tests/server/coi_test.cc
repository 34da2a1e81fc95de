#include "common/base/sequences.h"
#include "common/layout/coi_layout.h"
#include "server/query/coi/walk.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

std::vector<uint32_t> Top(std::vector<Arc> arcs, uint32_t count) {
  KeepFirst(arcs, count, Heavier);
  std::vector<uint32_t> targets;
  for (const Arc& arc : arcs) targets.push_back(arc.target);
  return targets;
}

TEST(RelationLabeler, EqualsTheDefinitions) {
  Random random(1);
  Workspace workspace;
  for (int trial = 0; trial < 200; ++trial) {
    const Graph graph = RandomGraph(30, random.Below(900), random);
    const auto weights = DenseWeights(graph, 30);
    std::array<std::vector<Arc>, 2> profiles = {
        {{graph[0].begin(), graph[0].end()}, {graph[1].begin(), graph[1].end()}}};
    for (std::vector<Arc>& profile : profiles) std::ranges::sort(profile, Heavier);
    std::vector<Arc> both;
    std::vector<Arc> only_other;
    std::vector<Arc> only_own;
    for (uint32_t interest = 0; interest < 30; ++interest) {
      const auto own = static_cast<float>(weights[0][interest]);
      const auto other = static_cast<float>(weights[1][interest]);
      if (own > 0 && other > 0) both.push_back({interest, std::min(own, other)});
      if (own == 0 && other > 0) only_other.push_back({interest, other});
      if (own > 0 && other == 0) only_own.push_back({interest, own});
    }
    const uint32_t limit = 1 + random.Below(10);
    RelationLabeler labeler(30, limit, workspace);
    labeler.SetReference(profiles[0]);
    const Relation relation = labeler.Relate(profiles[1]);
    EXPECT_EQ(relation.shared, Top(both, limit));
    EXPECT_EQ(relation.contra, Top(only_other, limit));
    EXPECT_EQ(relation.reverse_contra, Top(only_own, limit));
  }
}

// Users 0 to 2 are one COI, 3 and 4 another, and 5 and 6 a third. All have item 0. User u > 0 also
// has item u, and user 6 has item 7 too, as the least of their interests.
CoiIndex ThreeCircles() {
  CoiData data{
      .similarity = UndirectedGraph(
          7, {{0, 1, 3}, {0, 2, 1}, {1, 2, 1}, {2, 3, 2}, {3, 4, 1}, {2, 5, 1}, {5, 6, 1}}),
      .levels = {Clustering::FromLabels({0, 0, 0, 1, 1, 2, 2})}};
  data.model.item_classes = MakeGraph(8, {});
  data.model.rarity.items = std::vector<float>(8, 1);
  Graph profiles;
  for (uint32_t user = 0; user < 7; ++user) {
    std::vector<Arc> items = {{0, 3}, {user, 2}, {7, 1}};
    items.resize(user == 0 ? 1 : 2 + (user / 6));
    profiles.AddVertex(items);
  }
  data.profiles = {{profiles, MakeGraph(7, {})}};
  return LayOutCois(data);
}

std::vector<Vertex> Path(const CoiIndex& index, const std::vector<uint32_t>& wanted,
                         WalkOptions options = {}) {
  options.by_class = false;
  Workspace workspace;
  const std::vector<Hop> hops =
      Walk(index, 0, index.profiles[0], {.items = wanted}, options, workspace).value();
  std::vector<Vertex> users;
  for (const Hop& hop : hops) {
    const Vertex before = users.empty() ? 0 : users.back();
    EXPECT_EQ(hop.crossing.has_value(),
              index.Home(before, 0).number != index.Home(hop.user, 0).number);
    users.push_back(hop.user);
  }
  return users;
}

TEST(Walk, TakesTheNeighborWhoseLabelsMatchAndStopsWhenAllIsFound) {
  const CoiIndex index = ThreeCircles();
  EXPECT_THAT(Path(index, {2}), ElementsAre(2));
  EXPECT_THAT(Path(index, {2, 6}), ElementsAre(2, 6));
  EXPECT_THAT(Path(index, {0}), IsEmpty());
}

TEST(Walk, UsesUpACoiBeforeCrossingAndEndsWhenNobodyIsLeft) {
  // The third circle has more that is new, but the second is better linked. From there, the only
  // neighbor is the first, which is used up.
  EXPECT_THAT(Path(ThreeCircles(), {}, {.looks_past_labels = false}), ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(Path(ThreeCircles(), {}, {.max_hops = 2, .looks_past_labels = false}),
              ElementsAre(1, 2));
}

TEST(Walk, WithNothingWantedGoesToWhatLikeMindedUsersHave) {
  // Users 1 and 2 are equally like the seeker, but only 2 has an item that user 3 has as well.
  CoiData data{.similarity = UndirectedGraph(4, {{0, 1, 2}, {0, 2, 1}, {1, 3, 1}}),
               .levels = {Clustering::FromLabels({0, 0, 1, 0})}};
  data.model.item_classes = MakeGraph(5, {});
  data.model.rarity.items = std::vector<float>(5, 1);
  data.profiles = {
      {MakeGraph(4,
                 std::vector<Edge>{
                     {0, 0}, {1, 0}, {1, 1}, {1, 2}, {2, 0}, {2, 3}, {2, 4}, {3, 0}, {3, 4}}),
       MakeGraph(4, {})}};
  const CoiIndex index = LayOutCois(data);
  Workspace workspace;
  const Hop hop =
      Walk(index, 0, index.profiles[0], {}, {.by_class = false}, workspace).value().at(0);
  EXPECT_EQ(hop.user, 2);
  EXPECT_THAT(hop.discoveries.items, ElementsAre(4, 3));
}

TEST(Walk, LooksPastLabelsOnlyIfAllowed) {
  const CoiIndex index = ThreeCircles();
  EXPECT_THAT(Path(index, {7}, {.max_labels = 1}), ElementsAre(6));
  EXPECT_THAT(Path(index, {7}, {.max_labels = 1, .looks_past_labels = false}),
              ElementsAre(1, 2, 3, 4));
}

TEST(Walk, StartsAnOutsiderWithTheUserMostLikeThem) {
  const CoiIndex index = ThreeCircles();
  const std::vector<Arc> items = {{6, 1}};
  Workspace workspace;
  const std::vector<Hop> hops =
      Walk(index, std::nullopt, {.items = items}, {}, {.by_class = false}, workspace).value();
  EXPECT_EQ(hops.at(0).user, 6);
  EXPECT_THAT(hops[0].relation.shared, ElementsAre(6));
  EXPECT_THAT(hops[0].discoveries.items, ElementsAre(0, 7));
  EXPECT_EQ(hops[0].labels_checked, 2);
}

}  // namespace
}  // namespace coterie
