#include <map>
#include <set>

#include "common/base/sequences.h"
#include "common/containers/string_list.h"
#include "server/query/groups/steiner_tree.h"
#include "tests/server/tag_network.h"
#include "tests/support/checks.h"

namespace coterie {
namespace {

void ExpectTreeOfLinks(const GroupTree& tree, const UserLinks& undirected) {
  std::set<Vertex> users;
  for (uint32_t i = 0; i < tree.size(); ++i) {
    EXPECT_TRUE(users.insert(tree[i].user).second);
    if (i == 0) continue;
    ASSERT_LT(tree[i].parent, i);
    EXPECT_EQ(std::ranges::count(undirected[tree[i].user], tree[tree[i].parent].user, &Arc::target),
              1);
  }
}

// Prim's algorithm on all distances.
uint32_t SpanningLength(const Graph& graph, const std::vector<Vertex>& terminals) {
  std::map<Vertex, uint32_t> waiting;
  for (const Vertex terminal : terminals) waiting[terminal] = waiting.empty() ? 0 : kNone;
  uint32_t length = 0;
  while (!waiting.empty()) {
    const auto [nearest, distance] =
        *std::ranges::min_element(waiting, {}, [](const auto& entry) { return entry.second; });
    waiting.erase(nearest);
    length += distance;
    std::vector<uint32_t> source(graph.size());
    source[nearest] = 1;
    const Reach reach = PlainReach(graph, source, graph.size());
    for (auto& [terminal, best] : waiting) {
      best = std::min(best, static_cast<uint32_t>(std::ranges::count(
                                reach, 0, [&](const auto& level) { return level[terminal]; })));
    }
  }
  return length;
}

TEST(SteinerTree, IsNoLongerThanTheSpanningTreeOfTheDistances) {
  for (uint64_t seed = 0; seed < 100; ++seed) {
    Random random(seed);
    std::vector<Edge> edges;
    for (Vertex vertex = 1; vertex < 40; ++vertex) {
      edges.push_back({vertex, random.Below(vertex)});
      if (random.Chance(0.3)) edges.push_back({vertex, random.Below(vertex)});
    }
    const Graph graph = UndirectedGraph(40, edges);
    std::vector<Vertex> terminals = Iota(40);
    random.Shuffle(terminals);
    terminals.resize(1 + random.Below(7));
    Workspace workspace;
    const GroupTree tree = SteinerTree(graph, terminals, workspace);
    ExpectTreeOfLinks(tree, graph);
    for (const Vertex terminal : terminals)
      EXPECT_EQ(std::ranges::count(tree, terminal, &Member::user), 1);
    EXPECT_LE(tree.size() - 1, SpanningLength(graph, terminals)) << seed;
  }
}

// Leaves out the member `absent`, if there is one.
GroupQuality PlainGroupQuality(const GroupTree& tree, const std::vector<Reach>& tags, double alpha,
                               size_t absent = kNone) {
  GroupQuality quality{.score = (1 - alpha) / static_cast<double>(tree.size())};
  for (const Reach& reach : tags) {
    double best = 0;
    for (size_t i = 0; i < tree.size(); ++i)
      best = std::max(best, i == absent ? 0 : reach[0][tree[i].user]);
    quality.covered += best > 0 ? 1 : 0;
    quality.score += alpha * best / static_cast<double>(tags.size());
  }
  return quality;
}

void ExpectSoundGroup(const Group& group, const Network& network, const GroupQuery& query) {
  const std::vector<Reach> tags = network.Reaches(query);
  ExpectTreeOfLinks(group.tree, network.index().network.undirected);
  EXPECT_EQ(group.quality.covered, PlainGroupQuality(group.tree, tags, query.alpha).covered);
  EXPECT_NEAR(group.quality.score, PlainGroupQuality(group.tree, tags, query.alpha).score, 1e-12);
  EXPECT_NEAR(group.seed.score, PlainSeedScores(tags, query.alpha)[group.seed.user], 1e-12);
  for (uint32_t i = 0; i < group.tree.size(); ++i) {
    const bool is_leaf = std::ranges::count(group.tree, i, &Member::parent) == (i == 0 ? 1 : 0);
    if (is_leaf) {
      EXPECT_LT(PlainGroupQuality(group.tree, tags, 1, i), PlainGroupQuality(group.tree, tags, 1));
    }
  }
}

TEST(Groups, AreSoundTreesByBothMethods) {
  for (uint64_t seed = 0; seed < 150; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Network network =
        Network::Make(60, random.Below(200), 1 + random.Below(10), seed % 2 == 0, random);
    const GroupQuery query = RandomQuery(network, random);
    const std::vector<SeedUser> seeds = network.TopSeeds(query, 4).users;
    const Budget budget = seed % 3 == 0 ? Budget{.holders = 0} : Budget();
    const std::vector<Group> published = network.Find(query, GroupMethod::kSeedOrder, 4, budget);
    const std::vector<Group> best = network.Find(query, GroupMethod::kBest, 4, budget);

    ASSERT_EQ(published.size(), seeds.size());
    ASSERT_EQ(best.empty(), seeds.empty());
    for (size_t i = 0; i < seeds.size(); ++i) {
      ExpectSoundGroup(published[i], network, query);
      EXPECT_EQ(published[i].seed.user, seeds[i].user);
      EXPECT_GE(published[i].quality.covered, static_cast<uint32_t>(seeds[i].score));
      EXPECT_GE(best[0].quality, published[0].quality);
    }
    std::set<std::set<Vertex>> teams;
    for (const Group& group : best) {
      ExpectSoundGroup(group, network, query);
      std::set<Vertex> users;
      for (const Member& member : group.tree) users.insert(member.user);
      EXPECT_TRUE(teams.insert(users).second);
    }
    EXPECT_TRUE(std::ranges::is_sorted(best, std::greater(), &Group::quality));
  }
}

TEST(Groups, KeepTheirCoverageAndExactScoresOnASmallBudget) {
  const Budget small = {
      .holders = 200, .list_entries = 25, .seed_links = 0, .small_network_links = 0};
  double within = 0;
  double unbounded = 0;
  for (uint64_t seed = 0; seed < 20; ++seed) {
    Random random(seed);
    const Network network = Network::Make(1500, 4000, 4, seed % 2 == 0, random);
    const GroupQuery query = network.AllTags(random.Fraction(), 2);
    const std::vector<Group> groups = network.Find(query, GroupMethod::kBest, 3, small);
    const GroupQuality whole = network.Find(query, GroupMethod::kBest, 3).at(0).quality;
    for (const Group& group : groups) ExpectSoundGroup(group, network, query);
    EXPECT_EQ(groups.at(0).quality.covered, whole.covered);
    within += groups[0].quality.score;
    unbounded += whole.score;
  }
  EXPECT_GT(within, 0.9 * unbounded);
}

TEST(Groups, ComeCloseToTheOptimumForThreeTags) {
  double found = 0;
  double optimal = 0;
  for (uint64_t seed = 0; seed < 100; ++seed) {
    Random random(seed);
    const Network network = Network::Make(150, 250, 3, /*undirected=*/true, random);
    const GroupQuery query = network.AllTags(random.Fraction(), 2);
    const GroupQuality quality = network.Find(query, GroupMethod::kBest, 1).at(0).quality;
    const Optimum optimum = BestOfThreeTags(network.Reaches(query), query.alpha);
    EXPECT_EQ(quality.covered, optimum.covered);
    found += quality.score;
    optimal += optimum.score;
  }
  EXPECT_GE(found / optimal, 0.99);
}

// The best of all connected sets of users who are `allowed`, and have the required.
std::optional<GroupQuality> BestOfAllSets(const Network& network, const GroupQuery& query,
                                          uint32_t allowed) {
  const UserLinks& links = network.index().network.undirected;
  const std::vector<Reach> tags = network.Reaches(query);
  std::optional<GroupQuality> best;
  for (uint32_t set = allowed; set > 0; set = (set - 1) & allowed) {
    if (std::ranges::any_of(query.required, [&](Vertex user) { return (set >> user) % 2 == 0; }))
      continue;
    GroupTree tree = {{static_cast<Vertex>(std::countr_zero(set))}};
    uint32_t left = set & (set - 1);
    for (uint32_t i = 0; i < tree.size(); ++i) {
      for (const Arc& link : links[tree[i].user]) {
        if ((left >> link.target) % 2 == 1) tree.push_back({link.target, i});
        left &= ~(1U << link.target);
      }
    }
    if (left == 0 && tree.size() <= query.max_members)
      best = std::max(best.value_or(GroupQuality()), PlainGroupQuality(tree, tags, query.alpha));
  }
  return best;
}

TEST(Groups, AreTheBestOfAllConnectedSetsWithAFilterAndRequiredMembers) {
  constexpr uint32_t kUsers = 12;
  StringList ids;
  for (uint32_t user = 0; user < kUsers; ++user) ids.Add(std::to_string(user));
  const Catalog catalog = LayOutCatalog(Borrow(ids), Borrow(ids));
  int unreachable = 0;
  for (uint64_t seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Network network =
        Network::Make(kUsers, 8 + random.Below(14), 1 + random.Below(6), seed % 2 == 0, random);
    GroupQuery query = RandomQuery(network, random);
    query.is_any_distance = true;
    Visibility people(catalog);
    query.people = &people;
    uint32_t allowed = 0;
    for (Vertex user = 0; user < kUsers; ++user) {
      if (seed % 3 > 0 && random.Chance(0.2)) people.Exclude(user);
      if (seed % 5 > 1 && random.Chance(0.15)) people.Admit(query.required.emplace_back(user));
      allowed |= people.Shows(user) ? 1U << user : 0;
    }
    Workspace workspace;
    const Groups found =
        FindGroups(network.index(), query, GroupMethod::kBest, 3, workspace).value();
    const std::optional<GroupQuality> best = BestOfAllSets(network, query, allowed);
    ASSERT_EQ(found.unreachable.empty(), best.has_value());
    unreachable += best ? 0 : 1;
    ASSERT_EQ(found.groups.empty(), !best || (best->covered == 0 && query.required.empty()));
    for (const Group& group : found.groups) {
      ExpectTreeOfLinks(group.tree, network.index().network.undirected);
      EXPECT_THAT(query.required, ::testing::IsSubsetOf(UsersOf(group.tree)));
      for (const Member& member : group.tree) EXPECT_TRUE(people.Shows(member.user));
    }
    if (found.groups.empty()) continue;
    EXPECT_EQ(found.groups[0].quality.covered, best->covered);
    EXPECT_NEAR(found.groups[0].quality.score, best->score, 1e-5);
  }
  EXPECT_GT(unreachable, 10);
}

TEST(Groups, AreTheBestOfAllConnectedSetsWithinASize) {
  constexpr uint32_t kUsers = 12;
  int partial = 0;
  for (uint64_t seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Network network =
        Network::Make(kUsers, 8 + random.Below(14), 2 + random.Below(6), seed % 2 == 0, random);
    GroupQuery query = network.AllTags(random.Fraction(), 2);
    query.is_any_distance = true;
    query.max_members = 1 + random.Below(4);
    for (Vertex user = 0; user < std::min<uint64_t>(seed % 4 * (seed % 3), query.max_members);
         ++user)
      query.required.push_back(user);
    const std::optional<GroupQuality> best = BestOfAllSets(network, query, (1U << kUsers) - 1);
    for (const Group& group : network.Find(query, GroupMethod::kSeedOrder, 3))
      EXPECT_LE(group.tree.size(), query.max_members);
    const std::vector<Group> groups = network.Find(query, GroupMethod::kBest, 3);
    ASSERT_EQ(groups.empty(), !best);
    for (const Group& group : groups) {
      ExpectTreeOfLinks(group.tree, network.index().network.undirected);
      EXPECT_THAT(query.required, ::testing::IsSubsetOf(UsersOf(group.tree)));
      EXPECT_LE(group.tree.size(), query.max_members);
    }
    if (!best) continue;
    EXPECT_EQ(groups[0].quality.covered, best->covered);
    EXPECT_NEAR(groups[0].quality.score, best->score, 1e-4);
    partial += best->covered < query.tags.size() ? 1 : 0;
  }
  EXPECT_GT(partial, 100);
}

TEST(Groups, ComeCloseToTheOptimumByLocalSearchAlone) {
  double found = 0;
  double optimal = 0;
  for (uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    const Network network = Network::Make(200, 400, 5, /*undirected=*/true, random);
    GroupQuery query = network.AllTags(0.2 + (0.7 * random.Fraction()), 2);
    query.is_any_distance = true;
    if (seed % 2 == 0) query.required = {random.Below(200)};
    const auto best = BestAtAnyDistance(ToGraph(network.index().network.undirected),
                                        network.Reaches(query), query.required, query.alpha, 24);
    if (!best) continue;
    const double own =
        network.Find(query, GroupMethod::kBest, 1, {.exact_steps = 0}).at(0).quality.score;
    EXPECT_LE(own, *best + 1e-5);
    found += own;
    optimal += *best;
  }
  EXPECT_GE(found / optimal, 0.995);
}

TEST(Groups, ForOneTagAreItsMostFrequentUsers) {
  // Everyone follows the top holder, so the best seeds all lead to the same person.
  std::vector<Edge> edges;
  std::vector<uint32_t> frequencies(200);
  for (Vertex user = 3; user < 200; ++user) edges.push_back({user, 0});
  frequencies[0] = 1000;
  frequencies[1] = 2;
  frequencies[2] = 3;
  const Network network(MakeGraph(200, edges), {frequencies});
  std::vector<Vertex> users;
  for (const Group& group : network.Find(network.AllTags(0.5, 2), GroupMethod::kBest, 5))
    users.push_back(group.tree.at(0).user);
  EXPECT_THAT(users, ElementsAre(0, 2, 1));
}

}  // namespace
}  // namespace coterie
