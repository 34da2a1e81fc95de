// What a shop needs of recommendations: trend, baskets, lists of its own, and second chances.

#include "absl/time/clock.h"
#include "nlohmann/json.hpp"

#include "common/base/random.h"
#include "common/base/times.h"
#include "tests/e2e/changes/fixtures.h"

namespace coterie {
namespace {

using ::testing::Contains;
using ::testing::UnorderedElementsAre;

constexpr int64_t kDay = 86'400;
constexpr int64_t kOpeningDay = 1'600'000'000;
constexpr int kDaysOpen = 400;

// Every 100 days other items are in fashion, and half of all purchases are of those. Each third
// purchase is made again a minute later.
std::string PurchasesInFashion() {
  Random random(1);
  std::string table = "user,item,type,time\n";
  for (int day = 0; day < kDaysOpen; ++day) {
    for (int sale = 0; sale < 20; ++sale) {
      const uint64_t item =
          random.Chance(0.5) ? (5 * (day / 100)) + random.Below(5) : 20 + random.Below(400);
      const std::string row = fmt::format("u{},i{},buy,", random.Below(1500), item);
      for (int repeat = 0; repeat <= (sale % 3 == 0 ? 1 : 0); ++repeat)
        table +=
            fmt::format("{}{}\n", row, kOpeningDay + (day * kDay) + (sale * 600) + (repeat * 60));
    }
  }
  return table;
}

class Shop : public LiveChanges {
 protected:
  Shop() : LiveChanges(Tables(TempFolder())) { Start(); }

  static Arguments Tables(const TempFolder& folder) {
    return {"--events",      folder.Write("events.csv", PurchasesInFashion()),
            "--event-types", "buy=1,shown=seen",
            "--stages",      "tree,embedding"};
  }

  v1::RecommendResponse Recommend(const std::string& json) const {
    return OrThrow(client().Recommend(Parse<v1::RecommendRequest>(json)));
  }

  std::vector<std::string> Offered(const std::string& json) const {
    std::vector<std::string> ids;
    const v1::RecommendResponse response = Recommend(json);
    for (const v1::Recommendation& result : response.recommendations())
      ids.push_back(result.entity().id());
    return ids;
  }

  void Send(const std::string& user, const std::string& item, const std::string& type,
            absl::Duration ago = {}) const {
    OrThrow(Apply(fmt::format(
        R"({{"event": {{"user_id": "{}", "item_id": "{}", "type": "{}", "time": "{}"}}}})", user,
        item, type, FormatTime(absl::ToUnixMicros(absl::Now() - ago)))));
  }
};

TEST_F(Shop, OffersWhatIsInFashionAndFollowsLiveEvents) {
  const std::string visitor = R"({"interests": {"entries": [{"id": "i100"}]}, "limit": 8})";
  EXPECT_GT(index_.Manifest().tuning().bestsellers(), 0);
  EXPECT_THAT(Offered(visitor), ::testing::IsSupersetOf({"i15", "i16", "i17", "i18", "i19"}));
  for (int buyer = 0; buyer < 80; ++buyer) Send(fmt::format("new{}", buyer), "hit", "buy");
  EXPECT_THAT(Offered(visitor), Contains("hit"));
  // Years lie between the files' last sale and these, and that pause ages nothing.
  Publish("update");
  EXPECT_THAT(Offered(visitor), ::testing::IsSupersetOf({"hit", "i15", "i16"}));
}

TEST_F(Shop, IsEvaluatedByTheCalendarAgainstRecentBestsellers) {
  const nlohmann::json report = nlohmann::json::parse(
      RunProcess({ProgramPath("coterie-evaluate"), "--index", index_.path(), "--json"}).out);
  EXPECT_EQ(report["held_out_by"], "date");
  EXPECT_EQ(report["popularity"], "recent");
  // There is nothing to know here but the fashion.
  EXPECT_NE(report["segments"][0]["verdict"], "better");
  EXPECT_GT(report["segments"][0]["hit_rate"]["popularity"]["value"], 0.4);
}

TEST_F(Shop, AnswersForABasketAsIfItWereStored) {
  const std::string basket =
      R"({"entries": [{"id": "i77", "weight": 2, "time": "2025-01-01T00:00:00Z"}]})";
  const std::string before = Ask("Recommend", R"({"user_id": "u1"})");
  const std::vector<std::string> tried =
      Offered(R"({"user_id": "u1", "limit": 5, "interests": )" + basket + "}");
  const auto members = [&](const std::string& more) {
    std::map<std::string, std::string> all;
    const v1::FindFacetsResponse page = OrThrow(client().FindFacets(
        Parse<v1::FindFacetsRequest>(R"({"need": {"user_id": "u1")" + more + "}}")));
    for (const v1::Facet& facet : page.facets()) {
      for (const v1::Entity& member : facet.members())
        all[member.id()] = fmt::format("{} at {}", member.weight(), member.time().seconds());
    }
    return all;
  };
  const auto shelved = members(R"(, "also": )" + basket);
  EXPECT_EQ(shelved.at("i77"), "2 at 1735689600");
  EXPECT_EQ(Ask("Recommend", R"({"user_id": "u1"})"), before);

  ASSERT_OK(Apply(
      R"({"interest": {"user_id": "u1", "item_id": "i77", "weight": 2, "time": "2025-01-01T00:00:00Z"}})"));
  EXPECT_THAT(Offered(R"({"user_id": "u1", "limit": 5})"),
              ::testing::UnorderedElementsAreArray(tried));
  EXPECT_EQ(members(""), shelved);
  EXPECT_TRUE(Fails(client().FindFacets(Parse<v1::FindFacetsRequest>(
                        R"({"need": {"text": "a", "also": )" + basket + "}}")),
                    Code::kInvalidArgument, "need.user_id"));
}

TEST_F(Shop, OffersOwnItemsAgainTheLatestFirst) {
  // A quarter of all events repeat the one before, and a user's first can repeat none.
  EXPECT_NEAR(index_.Manifest().tuning().return_rates(0), 0.31, 0.03);
  Send("visitor", "i200", "buy", absl::Hours(1));
  Send("visitor", "i300", "buy");
  EXPECT_THAT(Offered(R"({"user_id": "visitor", "limit": 100})"), Not(Contains("i300")));
  const v1::Recommendation first =
      Recommend(R"({"user_id": "visitor", "include_own": true})").recommendations(0);
  EXPECT_EQ(first.entity().id(), "i300");
  EXPECT_EQ(first.reason(), v1::REASON_OWN);
  EXPECT_THAT(Offered(R"({"user_id": "visitor", "include_own": true, "only_ids": ["i200", "i9"]})"),
              UnorderedElementsAre("i200", "i9"));
}

TEST_F(Shop, RanksAndListsOnlyTheGivenIds) {
  EXPECT_THAT(
      Offered(
          R"({"user_id": "u1", "only_ids": ["i401", "i402", "i403", "none"], "exclude_ids": ["i403"]})"),
      UnorderedElementsAre("i401", "i402"));
  EXPECT_THAT(Offered(R"({"user_id": "u1", "only_ids": ["none"]})"), IsEmpty());
  const auto similar = OrThrow(
      client().FindSimilar(Parse<v1::FindSimilarRequest>(R"({"id": "i1", "only_ids": ["i402"]})")));
  ASSERT_EQ(similar.results_size(), 1);
  EXPECT_EQ(similar.results(0).entity().id(), "i402");

  v1::ListCommunitiesRequest request;
  const v1::Community last = *OrThrow(client().ListCommunities(request)).communities().rbegin();
  request.add_only_ids("none");
  EXPECT_THAT(OrThrow(client().ListCommunities(request)).communities(), IsEmpty());
  request.add_only_ids(last.id());
  const v1::ListCommunitiesResponse listed = OrThrow(client().ListCommunities(request));
  ASSERT_EQ(listed.communities_size(), 1);
  EXPECT_EQ(listed.communities(0).SerializeAsString(), last.SerializeAsString());
}

TEST_F(Shop, OffersASeenItemAgainAfterItsTime) {
  Send("visitor", "i200", "buy");
  Send("visitor", "i15", "shown", absl::Hours(24 * 29));
  Send("visitor", "i16", "shown", absl::Hours(24 * 31));
  const std::string request = R"({"user_id": "visitor", "only_ids": ["i15", "i16"]})";
  EXPECT_THAT(Offered(request), ElementsAre("i16"));
  Start({"--seen-for", "12h"});
  EXPECT_THAT(Offered(request), UnorderedElementsAre("i15", "i16"));
  Start();
  const TempFolder folder;
  Build(Tables(folder) + Arguments{"--seen-for", "60d"});
  Send("visitor", "i201", "buy");
  Publish("update");
  EXPECT_THAT(Offered(request), IsEmpty());
}

TEST_F(Shop, SaysThatItemsShareUsersOnlyIfTheyDo) {
  std::map<std::string, std::set<std::string>> buyers;
  for (const auto& row : index_.Export("interests")) buyers[row[1]].insert(row[0]);
  int only_near = 0;
  for (const std::string item : {"i100", "i101", "i102"}) {
    const auto similar = OrThrow(client().FindSimilar(
        Parse<v1::FindSimilarRequest>(R"({"limit": 100, "id": ")" + item + "\"}")));
    for (const v1::SimilarResult& result : similar.results()) {
      const bool shares = std::ranges::find_first_of(buyers[item], buyers[result.entity().id()]) !=
                          buyers[item].end();
      EXPECT_TRUE(shares || result.reason() != v1::REASON_WALK)
          << item << ' ' << result.entity().id();
      only_near += shares ? 0 : 1;
    }
  }
  EXPECT_GT(only_near, 0);
}

}  // namespace
}  // namespace coterie
