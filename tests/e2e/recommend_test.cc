#include <set>

#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

std::set<std::string> OwnIn(const std::string& table, const std::string& user) {
  std::set<std::string> own;
  for (const auto& row : SampleRows(table)) {
    if (row[0] == user) own.insert(row[1]);
  }
  return own;
}

absl::StatusOr<v1::RecommendResponse> Recommend(const TestServer& server, std::string_view json) {
  return server.client().Recommend(Parse<v1::RecommendRequest>(json));
}

TEST(Recommend, NeedsOnlyInterestsForItemsAndOnlyLinksForPeople) {
  for (const auto& [table, kind] :
       {std::pair<std::string, std::string>{"interests", "ITEM"}, {"links", "USER"}}) {
    const BuiltIndex index({"--" + table, SamplePath(table)});
    const auto response =
        Recommend(TestServer(index.path()),
                  fmt::format(R"({{"user_id": "u1", "kind": "ENTITY_KIND_{}"}})", kind))
            .value();
    EXPECT_EQ(response.recommendations_size(), 10);
    const std::set<std::string> own = OwnIn(table, "u1");
    for (const v1::Recommendation& result : response.recommendations()) {
      EXPECT_FALSE(own.contains(result.entity().id()));
      EXPECT_NE(result.entity().id(), "u1");
      EXPECT_TRUE(own.contains(result.because().id()));
      EXPECT_FALSE(result.has_community());
    }
  }
}

TEST_F(Sample, RecommendServesANewcomerFromWhatTheyLike) {
  std::map<std::string, std::string> genres;
  for (const auto& row : SampleRows("item-classes")) genres[row[0]] = row[1];
  const auto response =
      Recommend(server_,
                R"({"interests": {"entries": [{"id": "a62"}, {"id": "gone"}]}, "limit": 3})")
          .value();
  EXPECT_THAT(response.unknown_ids(), ElementsAre("gone"));
  EXPECT_EQ(response.recommendations_size(), 3);
  for (const v1::Recommendation& result : response.recommendations()) {
    EXPECT_EQ(genres[result.entity().id()], "trip hop");
    EXPECT_EQ(result.because().id(), "a62");
    EXPECT_TRUE(result.has_community());
  }
  EXPECT_TRUE(Fails(Recommend(server_, "{}"), Code::kInvalidArgument, "interests"));
  EXPECT_TRUE(Fails(Recommend(server_, R"({"interests": {"entries": [{"id": "gone"}]}})"),
                    Code::kNotFound, "gone"));
}

TEST_F(Sample, RecommendOffersNothingBackHoweverLittleItWeighs) {
  const auto first_beside_a62 = [&](const std::string& more) {
    const std::string entries = R"({"id": "a62"})" + more;
    return Recommend(server_, R"({"interests": {"entries": [)" + entries + "]}}")
        .value()
        .recommendations(0)
        .entity()
        .id();
  };
  const std::string best = first_beside_a62("");
  for (const char* weight : {"0", "1e-20", "1e-300"})
    EXPECT_NE(first_beside_a62(fmt::format(R"(, {{"id": "{}", "weight": {}}})", best, weight)),
              best);
}

}  // namespace
}  // namespace coterie
