#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "offline/cocited/describe.h"
#include "offline/cocited/local_cores.h"
#include "offline/cocited/merge.h"
#include "offline/cocited/ranking.h"
#include "offline/cocited/settings.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

using Vertices = std::set<Vertex>;
using Biclique = std::pair<Vertices, Vertices>;  // A core, and its followers.

std::vector<Biclique> AsSets(const ClosedSets& sets) {
  std::vector<Biclique> result(sets.size());
  for (uint32_t i = 0; i < sets.size(); ++i) {
    for (const Arc& member : sets.cores[i]) result[i].first.insert(member.target);
    for (const Arc& follower : sets.followers[i]) result[i].second.insert(follower.target);
  }
  return result;
}

size_t LinksInto(const Graph& links, Vertex from, const Vertices& core) {
  return std::ranges::count_if(links[from],
                               [&](const Arc& arc) { return core.contains(arc.target); });
}

Vertices CitersOfAll(const Graph& links, const Vertices& core) {
  Vertices citers;
  for (Vertex vertex = 0; vertex < links.size(); ++vertex) {
    if (LinksInto(links, vertex, core) == core.size()) citers.insert(vertex);
  }
  return citers;
}

// Of all sets with the same citers, the closed one is their union.
std::set<Biclique> PlainClosedSets(const Graph& links, uint32_t targets, uint32_t min_support) {
  std::map<Vertices, Vertices> cores;
  for (uint32_t mask = 1; mask < 1U << targets; ++mask) {
    Vertices core;
    for (Vertex vertex = 0; vertex < targets; ++vertex) {
      if (((mask >> vertex) & 1) != 0) core.insert(vertex);
    }
    const Vertices citers = CitersOfAll(links, core);
    if (citers.size() >= min_support) cores[citers].merge(core);
  }
  std::set<Biclique> sets;
  for (const auto& [citers, core] : cores) sets.emplace(core, citers);
  return sets;
}

Coherence PlainCoherence(const Graph& links, Biclique a, Biclique b) {
  a.first.merge(b.first);  // Now a has the unions, and b the intersections.
  a.second.merge(b.second);
  uint64_t count = 0;
  for (const Vertex follower : a.second) count += LinksInto(links, follower, a.first);
  return {(ShareOf(b.first.size(), a.first.size()) + ShareOf(b.second.size(), a.second.size())) / 2,
          ShareOf(count, a.first.size() * a.second.size()),
          ShareOf(CitersOfAll(links, a.first).size(), links.size())};
}

Biclique Merged(Biclique a, Biclique b) {
  a.first.merge(b.first);
  a.second.merge(b.second);
  for (const Vertex member : a.first) a.second.erase(member);
  return a;
}

bool MayMerge(const Graph& links, const Biclique& a, const Biclique& b, double min_density) {
  const auto [core, followers] = Merged(a, b);
  if (followers.empty() || min_density == 0) return !followers.empty();
  double excess = 0;
  double weighed_excess = 0;
  for (const Vertex member : core) {
    const Vertices citers = CitersOfAll(links, {member});
    const double share =
        ShareOf(std::ranges::count_if(followers, [&](Vertex own) { return citers.contains(own); }),
                followers.size());
    excess += share - min_density;
    weighed_excess += (share - min_density) * -std::log(ShareOf(citers.size(), links.size()));
  }
  const auto shared =
      std::ranges::count_if(a.second, [&](Vertex own) { return b.second.contains(own); });
  return std::min(excess, weighed_excess) > -1e-9 &&
         ShareOf(shared, std::min(a.second.size(), b.second.size())) >=
             CoCitedSettings::kMinSharedFollowers;
}

// Algorithm 1, with the whole matrix computed anew for each merge.
std::vector<Biclique> PlainMerge(const Graph& links, std::vector<Biclique> all,
                                 const MergeOptions& options) {
  while (true) {
    std::tuple best(2.0, 0, 0);
    for (int newer = 0; newer < std::ssize(all); ++newer) {
      for (int older = 0; older < newer; ++older) {
        if (!MayMerge(links, all[newer], all[older], options.min_density)) continue;
        best = std::min(best, {PlainCoherence(links, all[newer], all[older]).Incoherence(options),
                               newer, older});
      }
    }
    const auto [incoherence, newer, older] = best;
    if (incoherence > options.max_incoherence) break;
    const Biclique merged = Merged(all[newer], all[older]);
    all.erase(all.begin() + newer);
    all.erase(all.begin() + older);
    all.push_back(merged);
  }
  std::ranges::stable_sort(all, std::greater(),
                           [](const Biclique& set) { return set.second.size(); });
  return all;
}

TEST(CoCited, GivesThePapersWorkedExample) {
  std::vector<Edge> edges;
  const std::vector<Vertices> table = {{2, 3, 4}, {1, 3, 4}, {2, 4, 6},
                                       {3, 5},    {2, 4, 6}, {3, 4, 5}};
  for (Vertex blogger = 0; blogger < 6; ++blogger) {
    for (const Vertex cited : table[blogger]) edges.push_back({blogger, cited - 1});
  }
  const Graph links = MakeGraph(6, edges);
  const ClosedSets perfect = ClosedSetMiner(links, 6).Mine(2);
  const Biclique b3 = {{2}, {0, 1, 3, 5}};
  const Biclique b3_b5 = {{2, 4}, {3, 5}};
  EXPECT_THAT(AsSets(perfect),
              ElementsAre(Biclique{{3}, {0, 1, 2, 4, 5}}, b3, Biclique{{1, 3}, {0, 2, 4}},
                          Biclique{{2, 3}, {0, 1, 5}}, Biclique{{1, 3, 5}, {2, 4}}, b3_b5));
  const Coherence coherence = PlainCoherence(links, b3, b3_b5);
  EXPECT_EQ(std::tuple(coherence.alpha, coherence.beta, coherence.gamma),
            std::tuple(0.5, 0.75, 1.0 / 3));

  // Those two merge just when the threshold reaches their incoherence.
  ClosedSets two;
  for (const uint32_t set : {1, 5}) {
    two.cores.AddVertex(perfect.cores[set]);
    two.followers.AddVertex(perfect.followers[set]);
  }
  const double incoherence = 1 - (0.4 + 0.075 + (0.1 / 3));
  EXPECT_EQ(
      MergeCommunities(links, two, {.max_incoherence = incoherence - 1e-9}).communities.size(), 2);
  const CommunitySet merged = DescribeCoCited(
      MergeCommunities(links, two, {.max_incoherence = incoherence + 1e-9}).communities, false,
      links, MakeGraph(6, std::vector<Edge>{{2, 0}, {4, 1, 3}}), 2);
  EXPECT_THAT(merged.support, ElementsAre(2));
  EXPECT_THAT(merged.density, ElementsAre(0.75));
  EXPECT_EQ(merged.tags[0][0].target, 1);
}

TEST(ClosedSetMiner, EqualsBruteForce) {
  Random random(1);
  for (int round = 0; round < 40; ++round) {
    const uint32_t rows = round % 4 == 0 ? 200 : 2 + random.Below(20);
    const double density = random.Fraction();
    std::vector<Edge> edges;
    for (uint32_t cell = 0; cell < 8 * rows; ++cell) {
      if (random.Chance(density)) edges.push_back({cell / 8, cell % 8});
    }
    const Graph links = MakeGraph(rows, edges);
    const uint32_t support = 1 + random.Below(1 + (rows / 4));
    const ClosedSetMiner miner(links, 8);
    const std::set<Biclique> expected = PlainClosedSets(links, 8, support);
    ASSERT_THAT(AsSets(miner.Mine(support)), ::testing::UnorderedElementsAreArray(expected));
    ASSERT_EQ(miner.Count(support)->sets, expected.size());
    const uint32_t lowest = miner.LowestSupport({.sets = 10});
    EXPECT_LE(miner.Count(lowest)->sets, 10);
    EXPECT_TRUE(lowest == 2 || miner.Count(lowest - 1)->sets > 10);
  }
}

ClosedSets FirstSets(const Graph& links, uint32_t count) {
  const ClosedSets all = ClosedSetMiner(links, links.size()).Mine(2);
  ClosedSets first;
  for (uint32_t set = 0; set < std::min(count, all.size()); ++set) {
    first.cores.AddVertex(all.cores[set]);
    first.followers.AddVertex(all.followers[set]);
  }
  return first;
}

TEST(MergeCommunities, EqualsTheFullMatrix) {
  Random random(2);
  for (int round = 0; round < 40; ++round) {
    const uint32_t vertices = round % 5 == 0 ? 150 : 8 + random.Below(12);
    const Graph links = RandomGraph(vertices, vertices * (2 + random.Below(4)), random);
    const ClosedSets perfect = FirstSets(links, 18);
    MergeOptions options{.max_incoherence = std::array{0.9, 0.6, 0.95, 1.0}[round % 4]};
    if (round % 3 == 0) options = {0.3, 0.5, 0.2, options.max_incoherence - 0.15};
    options.min_density = std::array{0.0, 0.5, 0.3, 0.8, 0.0, 0.5, 0.0}[round % 7];
    ASSERT_EQ(AsSets(MergeCommunities(links, perfect, options).communities),
              PlainMerge(links, AsSets(perfect), options))
        << round;
  }
}

TEST(MergeCommunities, StartsFromEarlierGroupsAndEndsWithNoPairLeft) {
  Random random(3);
  int steered = 0;
  for (int round = 0; round < 40; ++round) {
    const Graph links = RandomGraph(16, 70, random);
    const ClosedSets perfect = FirstSets(links, 18);
    const MergeOptions options{.max_incoherence = 0.8};
    const MergedSets fresh = MergeCommunities(links, perfect, options);
    const std::vector<Biclique> expected = AsSets(fresh.communities);
    EXPECT_THAT(AsSets(MergeCommunities(links, perfect, options, fresh.group_of).communities),
                ::testing::UnorderedElementsAreArray(expected));

    std::vector<uint32_t> earlier(perfect.size());
    for (uint32_t& group : earlier) group = random.Chance(0.2) ? kNone : random.Below(3);
    const MergedSets merged = MergeCommunities(links, perfect, options, earlier);
    const std::vector<Biclique> found = AsSets(merged.communities);
    steered += std::ranges::is_permutation(found, expected) ? 0 : 1;
    EXPECT_EQ(PlainMerge(links, found, options).size(), found.size());
    for (uint32_t set = 0; set < perfect.size(); ++set) {
      EXPECT_TRUE(std::ranges::includes(merged.communities.cores[merged.group_of[set]],
                                        perfect.cores[set], {}, &Arc::target, &Arc::target));
    }
  }
  EXPECT_GT(steered, 0);
}

TEST(MergeCommunities, LeavesAMutualCliqueItsFollowers) {
  Random random(1);
  const Graph clique = PlantedGraph(1, 5, 1, 0, random);
  const ClosedSets merged =
      MergeCommunities(clique, FirstSets(clique, 100), {.min_density = 0}).communities;
  ASSERT_GT(merged.size(), 0);
  for (const auto& [core, followers] : AsSets(merged)) EXPECT_THAT(followers, Not(IsEmpty()));
}

TEST(FindLocalCores, GivesAPerfectCoreToEachVertexThatHasOne) {
  Random random(4);
  for (int round = 0; round < 30; ++round) {
    const uint32_t vertices = round % 5 == 0 ? 600 : 30;
    const uint32_t support = 2 + (round % 2);
    const Graph links = RandomGraph(vertices, vertices * (3 + random.Below(8)), random);
    const ClosedSets found = FirstSets(links, 10);
    Vertices covered;
    for (const ClosedSets& sets :
         {found, FindLocalCores(links, CitationRates(links), found, support)}) {
      for (const auto& [core, followers] : AsSets(sets)) {
        ASSERT_EQ(followers, CitersOfAll(links, core));
        if (core.size() > 1 && followers.size() >= support)
          covered.insert(core.begin(), core.end());
      }
    }
    Vertices expected;
    for (const auto& [core, followers] : AsSets(ClosedSetMiner(links, vertices).Mine(support))) {
      if (core.size() > 1) expected.insert(core.begin(), core.end());
    }
    EXPECT_EQ(covered, expected) << round;
  }
}

TEST(RankCoCited, PutsSurprisingCoresFirstAndTheirVariantsLater) {
  std::vector<Edge> edges;
  const auto cite = [&](Vertex first, Vertex last, const Vertices& core) {
    for (Vertex follower = first; follower < last; ++follower) {
      for (const Vertex member : core) edges.push_back({follower, member});
    }
  };
  cite(100, 1000, {0, 1});
  cite(1000, 1040, {2, 3, 4});
  cite(1000, 1035, {5});
  cite(1040, 1045, {6, 7});
  cite(1045, 1100, {8});
  const Graph links = MakeGraph(1100, edges);
  const ClosedSets perfect = FirstSets(links, 100);
  const CoCitedRanking ranking = RankCoCited(
      DescribeCoCited(perfect, true, links, MakeGraph(1100, {}), 0), CitationRates(links));
  std::vector<Vertices> cores;
  std::vector<float> lifts;
  for (const uint32_t set : ranking.order) {
    cores.push_back(AsSets(perfect)[set].first);
    lifts.push_back(ranking.lift[set]);
  }
  EXPECT_THAT(cores, ElementsAre(Vertices{2, 3, 4}, Vertices{6, 7}, Vertices{2, 3, 4, 5},
                                 Vertices{0, 1}, Vertices{8}));
  EXPECT_FLOAT_EQ(lifts[0], 1000.0F / 40);
  EXPECT_FLOAT_EQ(lifts[3], 1000.0F / 900);
  EXPECT_EQ(lifts[4], 1);
}

}  // namespace
}  // namespace coterie
