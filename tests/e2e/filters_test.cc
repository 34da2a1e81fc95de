#include "tests/e2e/fixtures.h"
#include "tests/support/plain_filter.h"

namespace coterie {
namespace {

struct Comparing {
  std::string filter;
  std::string passing;
};

TEST(Attributes, CompareByWhatTheyMeanWhetherStoredOrLive) {
  const std::vector<std::string> attributes = {
      R"("seller": "9007199254740993", "sizes": [38, 40], "zip": "01067", "brand": "Caf\u00e9",
         "released": "2026-03-01T23:30:00-05:00")",
      R"("seller": "9007199254740992", "sizes": [42], "zip": "10115", "brand": "Cafe\u0301",
         "released": "2026-03-02 01:00:00")",
      R"("seller": 5, "sizes": [9, 10], "zip": "1067", "brand": "300", "released": "1969-07")"};
  const std::vector<Comparing> cases = {{"seller = 9007199254740993", "p0"},
                                        {R"(seller = "9007199254740992")", "p1"},
                                        {"seller > 9007199254740992", "p0"},
                                        {"seller != 5", "p0 p1"},
                                        {"sizes > 39", "p0 p1"},
                                        {"sizes <= 9.5", "p2"},
                                        {R"(zip = "01067")", "p0"},
                                        {R"(zip >= "02000")", "p1"},
                                        {"brand = \"Caf\u00e9\"", "p0 p1"},
                                        {"brand != \"Cafe\u0301\"", "p2"},
                                        {"brand < B", "p2"},
                                        {R"(released >= "2026-03-02T02:00:00Z")", "p0"},
                                        {R"(released = "2026-03-02T02:00:00+01:00")", "p1"},
                                        {R"(released < "1970")", "p2"},
                                        {R"(released >= "2026-03")", "p0 p1"}};
  const TempFolder folder;
  const BuiltIndex index({"--items", folder.Write("items.csv", "id,name,seller\nq,Other,7\n"),
                          "--items-attributes", "seller"});
  const TestServer server(index.path(), {"--changes", "embedded"});
  for (size_t item = 0; item < attributes.size(); ++item) {
    OrThrow(server.client().ApplyChanges(Parse<v1::ApplyChangesRequest>(
        fmt::format(R"({{"changes": [{{"item": {{"id": "p{}", "attributes": {{{}}}}}}}]}})", item,
                    attributes[item]))));
  }
  for (uint32_t version = 1; version <= 2; ++version) {
    ASSERT_TRUE(Eventually(
        [&] { return OrThrow(server.client().GetIndexInfo()).index_version() == version; }));
    for (const auto& [filter, passing] : cases) {
      v1::LookupRequest request;
      request.set_query("p");
      request.set_filter(filter);
      const v1::LookupResponse response = OrThrow(server.client().Lookup(request));
      std::vector<std::string> ids;
      for (const v1::Entity& entity : response.entities()) ids.push_back(entity.id());
      EXPECT_EQ(Join(ids, " "), passing) << filter << " in version " << version;
    }
    RunOrThrow({"coterie-index", "update", "--index", index.path()});
  }
}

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
