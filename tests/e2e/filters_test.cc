#include "tests/e2e/fixtures.h"
#include "tests/support/plain_filter.h"

namespace coterie {
namespace {

class Shop : public ::testing::Test {
 protected:
  absl::StatusOr<v1::RecommendResponse> Recommend(const std::string& fields) const {
    return server_.client().Recommend(Parse<v1::RecommendRequest>('{' + fields + '}'));
  }
  void Apply(const std::string& changes) const {
    OrThrow(server_.client().ApplyChanges(
        Parse<v1::ApplyChangesRequest>(R"({"changes": [)" + changes + "]}")));
  }
  static std::vector<std::string> Offered(const absl::StatusOr<v1::RecommendResponse>& response) {
    std::vector<std::string> ids;
    for (const v1::Recommendation& one : response.value().recommendations())
      ids.push_back(one.entity().id());
    return ids;
  }

  TempFolder folder_;
  BuiltIndex index_{SampleTablesWithAttributes(folder_)};
  TestServer server_{index_.path(), {"--changes", "embedded"}};
};

TEST_F(Shop, AMistakeGetsItsPositionItsCauseAndTheNearFields) {
  const auto fails = [&](const std::string& fields, std::string_view message) {
    return Fails(Recommend(R"("user_id": "u1", )" + fields), Code::kInvalidArgument, message);
  };
  EXPECT_TRUE(
      fails(R"("filter": "brand = b1 AND yaer > 3")",
            R"(filter: at character 16: items have no field "yaer"; the nearest are "year")"));
  EXPECT_TRUE(fails(R"("filter": "class:jazz", "kind": 2)", R"(users have no field "class")"));
  EXPECT_TRUE(fails(R"("filter": "year > 1 AND year < 3 OR year = 5")", "parentheses"));
  EXPECT_TRUE(fails(R"("attributes": ["region"])", R"("regions")"));
  EXPECT_TRUE(fails(
      fmt::format(R"("exclude_ids": [{}])", Join(std::vector<std::string>(10'001, R"("a")"), ",")),
      "the limit is 10000"));
  const std::string token =
      Recommend(R"("user_id": "u1", "filter": "year > 1")")->next_page_token();
  EXPECT_TRUE(fails(R"("page_token": ")" + token + '"', "another request"));
}

TEST_F(Shop, PagesNeitherRepeatNorSkipThoughTheUserChanges) {
  std::vector<std::string> all = Offered(Recommend(R"("user_id": "u1", "limit": 12)"));
  const auto first = Recommend(R"("user_id": "u1", "limit": 5)");
  Apply(fmt::format(
      R"({{"interest": {{"user_id": "u1", "item_id": "{}"}}}}, {{"item": {{"id": "{}"}}, "remove": true}},
                       {{"interest": {{"user_id": "u1", "item_id": "{}"}}}}, {{"item": {{"id": "{}"}}, "remove": true}})",
      all[0], all[1], all[5], all[7]));
  EXPECT_THAT(Offered(Recommend(R"("user_id": "u1", "limit": 5, "page_token": ")" +
                                first->next_page_token() + '"')),
              ElementsAre(all[6], all[8], all[9], all[10], all[11]));
}

TEST_F(Shop, AStrangerGetsWhatIsPopularOnlyOnRequest) {
  EXPECT_TRUE(Fails(Recommend(R"("user_id": "stranger")"), Code::kNotFound, "stranger"));
  std::map<std::string, int> fans;
  for (const auto& row : SampleRows("interests")) ++fans[row[1]];
  const int most =
      std::ranges::max_element(fans, {}, [](const auto& one) { return one.second; })->second;
  for (const std::string who :
       {"", R"("user_id": "stranger", )", R"("interests": {"entries": [{"id": "gone"}]}, )"}) {
    const auto response = Recommend(who + R"("fall_back": true)").value();
    ASSERT_EQ(response.recommendations_size(), 10);
    EXPECT_EQ(response.recommendations(0).reason(), v1::REASON_POPULAR);
    EXPECT_EQ(fans[response.recommendations(0).entity().id()], most);
    EXPECT_EQ(response.unknown_ids_size(), who.empty() ? 0 : 1);
  }
}

TEST_F(Shop, ALiveAttributeFiltersAtOnceAndAfterAnUpdate) {
  Apply(R"({"item": {"id": "a70", "attributes": {"on_sale": true}}, "merge": true},
           {"item": {"id": "fresh", "classes": ["Bebop"], "attributes": {"on_sale": true}}})");
  const auto expect_filtered = [&] {
    EXPECT_THAT(Offered(Recommend(R"("user_id": "u1", "filter": "on_sale = true")")),
                ::testing::UnorderedElementsAre("a70", "fresh"));
    EXPECT_THAT(Offered(Recommend(R"("user_id": "u1", "filter": "on_sale:* AND class:JAZZ")")),
                ElementsAre("fresh"));
  };
  expect_filtered();
  RunOrThrow({ProgramPath("coterie-index"), "update", "--index", index_.path()});
  ASSERT_TRUE(Eventually([&] { return server_.client().GetIndexInfo()->index_version() == 2; }));
  expect_filtered();
}

TEST_F(Shop, ATeamSaysWhoIsOutOfReach) {
  Apply(R"({"user": {"id": "hermit"}})");
  const auto response = server_.client().FindInterestGroups(Parse<v1::FindInterestGroupsRequest>(
      R"({"tags": ["bebop"], "required_ids": ["hermit", "u1", "u2"]})"));
  EXPECT_THAT(response.value().groups(), IsEmpty());
  EXPECT_THAT(response->unreachable_ids(), ElementsAre("hermit"));
  EXPECT_THAT(server_.Cli({"groups", "--require", "u1", "--require", "hermit", "bebop"}).out,
              HasSubstr("Out of reach of the others: hermit"));
}

TEST_F(Shop, TheCliAndTheBatchFilterToo) {
  const std::string similar = server_
                                  .Cli({"similar", "Portishead", "--limit", "3", "--exclude", "a63",
                                        "--attributes", "class,year"})
                                  .out;
  EXPECT_EQ(SplitRows(similar).size(), 4);
  for (const auto& row : SplitRows(similar))
    EXPECT_THAT(row[0], ::testing::AnyOf(HasSubstr("CLASS"), HasSubstr("trip hop")));
  EXPECT_THAT(similar, Not(HasSubstr("a63")));
  for (const Arguments& command : {Arguments{"recommend", "--user", "u1"},
                                   {"facets", "--user", "u1"},
                                   {"communities", "--user", "u1"},
                                   {"groups", "bebop"},
                                   {"coi", "--user", "u1"},
                                   {"overlap"},
                                   {"cocited"},
                                   {"lookup", "a"}})
    EXPECT_THAT(server_.Cli(command + Arguments{"--filter", "yaer > 1"}).err,
                HasSubstr(R"("year")"))
        << command[0];

  const std::string request = R"({"id": "a62", "filter": "year >= 1998", "attributes": ["year"]})"
                              "\n";
  const std::string answer = server_.Cli({"call", "FindSimilar"}, request).out;
  EXPECT_THAT(answer, HasSubstr(R"("attributes":{"year":199)"));
  EXPECT_EQ(RunOrThrow({ProgramPath("coterie-batch"), "--index", index_.path(), "FindSimilar",
                        "--input", folder_.Write("requests", request)}),
            answer);
}

}  // namespace
}  // namespace coterie
