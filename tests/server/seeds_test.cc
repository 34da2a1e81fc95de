#include "common/base/sequences.h"
#include "common/index/tag_list_cursor.h"
#include "tests/server/tag_network.h"
#include "tests/support/checks.h"

namespace coterie {
namespace {

TEST(TagLists, HoldJustTheEntriesThatImproveOnFewerHops) {
  Random random(1);
  const Network network = Network::Make(9000, 27000, 6, /*undirected=*/false, random);
  const std::vector<Reach> reaches = network.Reaches(network.AllTags(0, 3));
  for (uint32_t tag = 0; tag < 6; ++tag) {
    for (uint32_t hops = 0; hops <= 3; ++hops) {
      TagList expected;
      for (Vertex user = 0; user < 9000; ++user) {
        const double relevance = reaches[tag][hops][user];
        if (relevance <= (hops == 0 ? 0 : reaches[tag][hops - 1][user])) continue;
        expected.push_back(
            {user, static_cast<uint32_t>(std::lround(
                       std::pow(1.0 + network.directory().max_frequency[tag], relevance) - 1))});
      }
      std::ranges::stable_sort(expected, std::greater(), &TagEntry::frequency);
      const TagList stored = ReadWholeList(network, TagId{tag}, hops);
      EXPECT_TRUE(stored == expected) << tag << ' ' << hops;
    }
  }
}

TEST(Seeds, EqualAnExhaustiveScan) {
  int early_stops = 0;
  for (uint64_t seed = 0; seed < 150; ++seed) {
    Random random(seed);
    const uint32_t users = seed % 3 == 0 ? 8000 : 1 + random.Below(60);
    const uint32_t tags = seed % 25 == 1 ? 64 : 1 + random.Below(6);
    const Network network =
        Network::Make(users, random.Below(size_t{4} * users), tags, /*undirected=*/false, random);
    const GroupQuery query = RandomQuery(network, random);
    const uint32_t count = 1 + random.Below(20);

    const std::vector<double> scores = PlainSeedScores(network.Reaches(query), query.alpha);
    std::vector<double> expected = scores;
    std::erase(expected, 0);
    KeepFirst(expected, count, std::greater());
    const Seeds seeds = network.TopSeeds(query, count);
    const Seeds all = network.TopSeeds(query, users + 1);
    ASSERT_EQ(seeds.users.size(), expected.size()) << seed;
    for (size_t i = 0; i < expected.size(); ++i) {
      EXPECT_NEAR(seeds.users[i].score, expected[i], 1e-12) << seed;
      EXPECT_NEAR(seeds.users[i].score, scores[seeds.users[i].user], 1e-12) << seed;
      EXPECT_EQ(seeds.users[i].user, all.users[i].user) << seed;  // Ties fall the same way.
    }
    early_stops += seeds.entries_read < all.entries_read ? 1 : 0;
  }
  EXPECT_GE(early_stops, 15);
}

TEST(Seeds, GetTagsFromThoseTheyFollowAndNotFromFollowers) {
  // 0 follows 1, who follows 2, who follows 3, who follows 4. Only 3 has the tag.
  const Network network(MakeGraph(5, std::vector<Edge>{{0, 1}, {1, 2}, {2, 3}, {3, 4}}),
                        {{0, 0, 0, 7, 0}});
  const Seeds seeds = network.TopSeeds(network.AllTags(0.5, 2), 5);
  std::vector<Vertex> users;
  for (const SeedUser& seed : seeds.users) users.push_back(seed.user);
  EXPECT_THAT(users, ElementsAre(3, 2, 1));
  EXPECT_DOUBLE_EQ(seeds.users[1].score, 1 + (0.75 / 2));
}

TEST(Seeds, ReportADamagedBlock) {
  const Network network(MakeGraph(4, {}), {{2, 0, 2, 1}}, 0);
  const std::string head = network.ReadHead(TagId{0}).value();
  ASSERT_EQ(head, std::string("\7\2\2\0\1\1\1\3", 8));
  Workspace workspace;
  // Cut short; a user out of range; a frequency out of order; an entry too many.
  for (const std::string& damaged :
       {head.substr(0, 7), head.substr(0, 7) + "\4", head.substr(0, 5) + "\2\1\3",
        std::string("\6\2\4\0\0\0\0", 7)}) {
    EXPECT_TRUE(
        Fails(FindSeeds(network, network.AllTags(0.5, 0), {damaged}, 9, UINT64_MAX, workspace),
              Code::kDataLoss, "does not decode"));
  }
}

}  // namespace
}  // namespace coterie
