// Events, times, dislikes and new items, live and through an update.

#include "tests/e2e/changes/fixtures.h"

namespace coterie {
namespace {

using ::testing::Contains;

class LiveFeedback : public LiveChanges {
 protected:
  explicit LiveFeedback(const Arguments& more = {})
      : LiveChanges(Arguments{"--interests", SamplePath("interests"), "--items",
                              SamplePath("items"), "--item-classes", SamplePath("item-classes"),
                              "--taxonomy", SamplePath("taxonomy"), "--event-types",
                              "play=1,buy=5,down=dislike,shown=seen"} +
                    more) {}

  static std::string Event(const std::string& user, const std::string& item,
                           const std::string& type, const std::string& more = "") {
    return fmt::format(R"({{"event": {{"user_id": "{}", "item_id": "{}", "type": "{}"{}}}}})", user,
                       item, type, more);
  }

  std::vector<std::string> Recommended(const std::string& json) const {
    std::vector<std::string> ids;
    const v1::RecommendResponse response =
        OrThrow(client().Recommend(Parse<v1::RecommendRequest>(json)));
    for (const v1::Recommendation& result : response.recommendations())
      ids.push_back(result.entity().id());
    return ids;
  }

  // The weight, or empty.
  std::string Exported(const std::string& user, const std::string& item) const {
    for (const auto& row : index_.Export("interests")) {
      if (row[0] == user && row[1] == item) return row[2];
    }
    return "";
  }

  // Runs `check` on the live changes, and on the version that holds them.
  void BeforeAndAfterAnUpdate(const std::function<void()>& check) {
    check();
    Publish("update");
    SCOPED_TRACE("after the update");
    check();
  }
};

TEST_F(LiveFeedback, EventsAddAndOneWithAnIdCountsOnce) {
  const std::string once = Event("u1", "a2", "buy", R"(, "id": "e1")");
  Start();
  ASSERT_OK(
      Apply(Event("u1", "a2", "play") + ',' + Event("u1", "a2", "play") + ',' + once + ',' + once));
  Kill();
  Start();
  ASSERT_OK(Apply(once));
  Publish("update");
  RunOrThrow(Erase());
  Start();
  ASSERT_OK(Apply(once));
  Publish("update");
  EXPECT_EQ(Exported("u1", "a2"), "209");
}

TEST_F(LiveFeedback, AnEventSentToTwoReplicasCountsOnce) {
  if (!TestPostgres::IsInstalled()) GTEST_SKIP() << "PostgreSQL is not installed";
  UsePostgres();
  Start();
  const TestServer other(index_.path(), {"--changes", log_});
  const std::string once = Event("new", "a2", "play", R"(, "id": "e1")");
  ASSERT_OK(other.client().ApplyChanges(Changes(once + ',' + Event("new", "a41", "play"))));
  ASSERT_OK(Apply(once));
  const std::string need = R"({"need": {"user_id": "new"}, "min_sequence": 3})";
  for (const Client* replica : {&client(), &other.client()})
    EXPECT_EQ(
        OrThrow(replica->FindFacets(Parse<v1::FindFacetsRequest>(need))).facets(0).need_share(),
        0.5);
}

TEST_F(LiveFeedback, WhatTheIndexCannotTakeIsRefusedWhole) {
  Start();
  EXPECT_TRUE(Fails(
      Apply(Event("u1", "a2", "play") + ',' + Event("u1", "a2", "skip")), Code::kInvalidArgument,
      R"(changes[1]: the event type "skip" is unknown, and the known ones are "play", "buy")"));
  EXPECT_TRUE(Fails(Apply(R"({"item": {"id": "x", "vector": [1]}})"), Code::kInvalidArgument,
                    "--item-vectors"));
  EXPECT_TRUE(Fails(Apply(Event("u1", "a2", "play", R"(, "time": "1960-01-01T00:00:00Z")")),
                    Code::kInvalidArgument, "1970"));
  EXPECT_EQ(Served(), 0);
  EXPECT_THAT(Ask("Recommend", R"({"user_id": "u1", "recency": -1})"), HasSubstr("from 0 to 4"));
}

TEST_F(LiveFeedback, AnEventKeepsItsMeaningInABuildThatLacksItsType) {
  Start();
  ASSERT_OK(Apply(Event("u1", "a2", "buy")));
  RunOrThrow(Arguments{"coterie-index", "build", "--out", index_.path(), "--allow-shrink"} +
             InterestsAlone());
  EXPECT_EQ(Exported("u1", "a2"), "207");
}

TEST_F(LiveFeedback, WhatIsSeenOrDislikedIsInNoAnswerForThatUser) {
  Start();
  const std::vector<std::string> offered = Recommended(R"({"user_id": "u7"})");
  const std::string need = R"({"need": {"user_id": "u7"}})";
  const std::string own = OrThrow(client().GetPersonalizedCommunities(
                                      Parse<v1::GetPersonalizedCommunitiesRequest>(need)))
                              .communities(0)
                              .top_members(0)
                              .id();
  const auto answers = [&](const std::string& item) {
    return std::vector{
        Ask("Recommend", R"({"user_id": "u7", "limit": 100})"), Ask("FindFacets", need),
        Ask("GetPersonalizedCommunities", need),
        Ask("SearchCoi", fmt::format(R"({{"user_id": "u7", "wanted_items": ["{}"]}})", item))};
  };
  for (const std::string& answer : answers(offered[0]))
    ASSERT_THAT(answer,
                ::testing::AnyOf(HasSubstr('"' + offered[0] + '"'), HasSubstr('"' + own + '"')));
  ASSERT_OK(Apply(Event("u7", offered[0], "shown") + ',' + Event("u7", offered[1], "down") + ',' +
                  Event("u7", own, "down") + ',' + Event("u7", own, "play")));
  BeforeAndAfterAnUpdate([&] {
    for (const std::string& item : {offered[0], offered[1], own}) {
      for (const std::string& answer : answers(item))
        EXPECT_THAT(answer,
                    ::testing::AllOf(HasSubstr("index_version"), Not(HasSubstr('"' + item + '"'))));
    }
    EXPECT_EQ(Recommended(R"({"user_id": "u7", "limit": 100})").size(), 100);
  });
}

TEST_F(LiveFeedback, ADislikeCountsAgainstWhatIsLikeItAndBeingSeenDoesNot) {
  Start();
  const auto both = [](const std::string& user) {
    return Event(user, "a2", "play") + ',' + Event(user, "a41", "play") + ',';
  };
  const std::vector<std::string> near =
      Recommended(R"({"interests": {"entries": [{"id": "a41"}]}})");
  ASSERT_OK(Apply(both("p") + both("q") + Event("p", near[0], "shown") + ',' +
                  Event("q", near[0], "down")));
  const auto count_near = [&](const std::string& user) {
    return std::ranges::count_if(
        Recommended(R"({"user_id": ")" + user + R"("})"),
        [&](const std::string& id) { return std::ranges::count(near, id) > 0; });
  };
  BeforeAndAfterAnUpdate([&] { EXPECT_LT(count_near("q"), count_near("p")); });
}

TEST_F(LiveFeedback, WhatIsLateNeitherReplacesANewerInterestNorUndoesARemoval) {
  const auto interest = [](const std::string& item, int weight, int year) {
    return fmt::format(
        R"({{"interest": {{"user_id": "u1", "item_id": "{}", "weight": {}, "time": "{}-01-01T00:00:00Z"}}}})",
        item, weight, year);
  };
  Start();
  ASSERT_OK(Apply(interest("a2", 3, 2020) + R"(, {"item": {"id": "a29"}, "remove": true})"));
  BeforeAndAfterAnUpdate([&] {
    ASSERT_OK(Apply(interest("a2", 9, 2019) + ',' + interest("a29", 1, 2020) + ',' +
                    Event("u1", "a29", "play", R"(, "time": "2020-01-01T00:00:00Z")")));
    EXPECT_TRUE(Fails(client().FindSimilar(Parse<v1::FindSimilarRequest>(R"({"id": "a29"})")),
                      Code::kNotFound, "a29"));
  });
  Publish("update");
  EXPECT_EQ(Exported("u1", "a2"), "3");
}

TEST_F(LiveFeedback, WithRecencyTheLatestLeads) {
  Start();
  const std::string early = R"("time": "2020-01-01T00:00:00Z")";
  const std::string late = R"("time": "2021-01-01T00:00:00Z")";
  ASSERT_OK(
      Apply(Event("p", "a41", "play", ',' + late) + ',' + Event("p", "a2", "buy", ',' + early)));
  const std::string visit = fmt::format(
      R"("interests": {{"entries": [{{"id": "a41", {}}}, {{"id": "a2", "weight": 5, {}}}]}})", late,
      early);
  BeforeAndAfterAnUpdate([&] {
    for (const auto& [recency, leader] : {std::pair{0, "a2"}, {4, "a41"}}) {
      for (const std::string& who : {visit, std::string(R"("user_id": "p")")}) {
        const auto request =
            Parse<v1::RecommendRequest>(fmt::format(R"({{{}, "recency": {}}})", who, recency));
        EXPECT_EQ(OrThrow(client().Recommend(request)).recommendations(0).because().id(), leader);
      }
      const auto request = Parse<v1::FindFacetsRequest>(
          fmt::format(R"({{"need": {{"user_id": "p"}}, "recency": {}}})", recency));
      EXPECT_EQ(OrThrow(client().FindFacets(request)).facets(0).members(0).id(), leader);
    }
  });
}

TEST_F(LiveFeedback, AStrangerGetsWhatIsPopularLately) {
  Start();
  std::string plays;
  for (int user = 1; user <= 5; ++user)
    plays += Event(fmt::format("u{}", user), "hit", "play") + ',';
  ASSERT_OK(Apply(plays + Event("u1", "a2", "play", R"(, "time": "2020-01-01T00:00:00Z")")));
  Publish("update");
  EXPECT_EQ(Recommended(R"({"user_id": "nobody", "fall_back": true})").at(0), "hit");
}

TEST_F(LiveFeedback, ANewItemIsPlacedByItsClassesAtOnce) {
  Start();
  ASSERT_OK(
      Apply(R"({"item": {"id": "fresh", "name": "Rust Choir", "classes": ["thrash metal"]}})"));
  const std::string need = R"("need": {"vertices": {"entries": [{"id": "a41"}]}})";
  BeforeAndAfterAnUpdate([&] {
    const auto page = OrThrow(client().Recommend(Parse<v1::RecommendRequest>(
                                  R"({"interests": {"entries": [{"id": "a41"}]}, "limit": 20})")))
                          .recommendations();
    const auto found =
        std::ranges::find(page, "fresh", [](const auto& result) { return result.entity().id(); });
    ASSERT_NE(found, page.end());
    EXPECT_EQ(found->reason(), v1::REASON_CONTENT);
    EXPECT_EQ(found->because().id(), "a41");
    EXPECT_THAT(Recommended(R"({"interests": {"entries": [{"id": "a2"}]}, "limit": 20})"),
                Not(Contains("fresh")));
    EXPECT_THAT(Ask("FindSimilar", R"({"id": "a41"})"), HasSubstr("fresh"));
    EXPECT_THAT(Ask("FindSimilar", R"({"id": "fresh"})"), HasSubstr(R"("a41")"));
    EXPECT_THAT(Ask("FindFacets", '{' + need + '}'), HasSubstr("fresh"));
    const auto homes =
        OrThrow(
            client().GetPersonalizedCommunities(Parse<v1::GetPersonalizedCommunitiesRequest>(
                '{' + need + R"(, "max_communities": 3, "locate_ids": ["a41", "a2", "fresh"]})")))
            .locations();
    EXPECT_EQ(homes.at("fresh"), homes.at("a41"));
    EXPECT_NE(homes.at("fresh"), homes.at("a2"));
  });
}

TEST_F(LiveFeedback, ANewItemRisesWithItsFirstLikes) {
  Start();
  std::vector<std::string> likes;
  for (const auto& row : index_.Export("interests")) {
    if (row[1] == "a41" && likes.size() < 38) likes.push_back(Event(row[0], "fresh", "play"));
  }
  ASSERT_OK(Apply(Join(likes, ",")));
  BeforeAndAfterAnUpdate([&] {
    EXPECT_THAT(Recommended(R"({"interests": {"entries": [{"id": "a41"}]}, "limit": 2})"),
                Contains("fresh"));
  });
}

class WithVectors : protected TempFolder, public LiveFeedback {
 protected:
  WithVectors()
      : LiveFeedback({"--item-vectors", Write("vectors", "a41 1 0 0\na2 0 1 0\na3 0 0 1\n")}) {}
};

TEST_F(WithVectors, ANewItemIsPlacedByItsVectorAlone) {
  Start();
  EXPECT_TRUE(
      Fails(Apply(R"({"item": {"id": "x", "vector": [1, 0]}})"), Code::kInvalidArgument, "have 3"));
  ASSERT_OK(Apply(
      R"({"item": {"id": "fresh", "vector": [0.9, 0.05, 0]}}, {"item": {"id": "fresh", "name": "Xq"}, "merge": true})"));
  BeforeAndAfterAnUpdate([&] {
    EXPECT_EQ(OrThrow(client().FindSimilar(Parse<v1::FindSimilarRequest>(R"({"id": "fresh"})")))
                  .results(0)
                  .entity()
                  .id(),
              "a41");
    EXPECT_THAT(Recommended(R"({"interests": {"entries": [{"id": "a41"}]}, "limit": 30})"),
                Contains("fresh"));
  });
  EXPECT_THAT(
      RunOrThrow({"coterie-index", "export", "--index", index_.path(), "--table", "item-vectors"}),
      HasSubstr("fresh 0.9 0.05 0\n"));
}

}  // namespace
}  // namespace coterie
