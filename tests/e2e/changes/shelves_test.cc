// Titles, layouts and labels that are safe to show.

#include <set>

#include "common/base/folding.h"
#include "tests/e2e/changes/fixtures.h"

namespace coterie {
namespace {

class Pages : public LiveChanges {
 protected:
  v1::FindFacetsResponse Visit(const std::string& user, const std::string& layout = "") const {
    v1::FindFacetsRequest request;
    request.mutable_need()->set_user_id(user);
    request.set_previous_layout(layout);
    return OrThrow(client().FindFacets(request));
  }

  static std::vector<std::string> HeadingsOf(const v1::FindFacetsResponse& page) {
    std::vector<std::string> headings;
    for (const v1::Facet& facet : page.facets())
      headings.push_back(facet.id() + ' ' + facet.title());
    return headings;
  }

  void Like(const std::string& user, const std::string& item, int weight) const {
    OrThrow(
        Apply(fmt::format(R"({{"interest": {{"user_id": "{}", "item_id": "{}", "weight": {}}}}})",
                          user, item, weight)));
  }
};

TEST_F(Pages, KeepTheirShelvesThroughALikeAndAnUpdateOnlyWithTheirOwnLayout) {
  Start();
  const v1::FindFacetsResponse first = Visit("u3");
  ASSERT_GT(first.facets_size(), 2);
  Like("u3", first.facets(1).suggestions(0).entity().id(), 100'000);
  EXPECT_NE(HeadingsOf(Visit("u3")), HeadingsOf(first));
  EXPECT_EQ(HeadingsOf(Visit("u3", first.layout())), HeadingsOf(first));
  for (const std::string& foreign :
       {Visit("u4").layout(), first.layout().substr(0, 30), std::string(100'000, 'L')})
    EXPECT_EQ(HeadingsOf(Visit("u3", foreign)), HeadingsOf(Visit("u3")));
  ASSERT_OK(Apply(R"({"item": {"id": "a1"}, "remove": true})"));
  Publish("update");
  EXPECT_EQ(HeadingsOf(Visit("u3", first.layout())), HeadingsOf(first));
}

TEST_F(Pages, GetAShelfForANewInterestAndKeepTheOthers) {
  Start();
  v1::FindFacetsResponse page = Visit("u3");
  const std::vector<std::string> before = HeadingsOf(page);
  for (int item = 41; item <= 47; ++item) {
    Like("u3", fmt::format("a{}", item), 1);
    page = Visit("u3", page.layout());
  }
  EXPECT_THAT(HeadingsOf(page), ::testing::IsSupersetOf(before));
  EXPECT_THAT(HeadingsOf(page), ::testing::Contains(HasSubstr("metal")));
}

TEST_F(Pages, HaveDistinctTitlesThatAreTrueOfHalfTheMembers) {
  Start();
  std::map<std::string, std::set<std::string>> labels;
  for (const auto& row : index_.Export("item-classes")) labels[row[0]].insert(Fold(row[1]));
  for (const auto& row : index_.Export("taggings")) labels[row[1]].insert(Fold(row[2]));
  int labelled = 0;
  for (int user = 1; user <= 100; ++user) {
    const v1::FindFacetsResponse page = Visit(fmt::format("u{}", user));
    std::set<std::string> seen;
    for (const v1::Facet& facet : page.facets()) {
      EXPECT_TRUE(seen.insert(facet.title()).second && seen.insert(facet.id()).second);
      if (facet.title().starts_with(facet.members(0).name())) continue;
      ++labelled;
      for (const std::string_view label : Split(facet.title(), ',')) {
        const auto carries = [&](const v1::Entity& member) {
          return labels[member.id()].contains(Fold(label));
        };
        EXPECT_GE(2 * std::ranges::count_if(facet.members(), carries), facet.members_size())
            << facet.title();
      }
    }
  }
  EXPECT_GT(labelled, 100);
}

TEST_F(Pages, TheCliKeepsTheLayoutInAFile) {
  Start();
  const TempFolder folder;
  const Arguments command = {"--json", "facets",        "--user",
                             "u3",     "--layout-file", folder / "layout"};
  const auto first = Parse<v1::FindFacetsResponse>(server_->Cli(command).out);
  Like("u3", first.facets(1).suggestions(0).entity().id(), 100'000);
  EXPECT_EQ(HeadingsOf(Parse<v1::FindFacetsResponse>(server_->Cli(command).out)),
            HeadingsOf(first));
}

// What each RPC that has labels says of them, folded.
std::vector<std::string> LabelsOfEveryRpc(const TestServer& server) {
  std::vector<std::string> answers;
  for (const auto& [method, request] :
       {std::pair{"FindFacets", R"({"need": {"user_id": "u3"}})"},
        {"GetPersonalizedCommunities", R"({"need": {"user_id": "u3"}})"},
        {"SearchCoi", R"({"user_id": "u3"})"},
        {"GetCoi", R"({"user_id": "u3"})"},
        {"ListCoiNeighbors", R"({"user_id": "u3"})"},
        {"ListOverlappingCommunities", R"({"page_size": 100})"},
        {"ListCoCitedCommunities", R"({"page_size": 100})"},
        {"Recommend", R"({"user_id": "u3"})"}})
    answers.push_back(
        Fold(RunOrThrow({"coterie", "--server", server.address(), "call", method}, request)));
  return answers;
}

TEST(BlockedLabels, AreInNoAnswerWhetherTheBuildOrTheServerHasThem) {
  const TempFolder folder;
  const Arguments blocked = {
      "--blocked-labels",
      folder.Write("words", "\uFEFF# Not these\r\nJAZZ\r\n\r\nhip  Hop\r\nbop\r\n")};
  const BuiltIndex plain(SampleTables());
  const BuiltIndex built(SampleTables() + blocked);
  OrThrow(
      TestServer(built.path(), {"--changes", "embedded"})
          .client()
          .ApplyChanges(Parse<v1::ApplyChangesRequest>(R"({"changes": [{"user": {"id": "x"}}]})")));
  RunOrThrow({"coterie-index", "update", "--index", built.path()});
  const auto has_jazz = ::testing::ContainsRegex(
      R"re("(id|title)":"[a-z ,]*jazz|(\[|,)"[a-z ]*jazz|"name":"[a-z ]*jazz")re");
  EXPECT_THAT(LabelsOfEveryRpc(TestServer(plain.path())), ::testing::Each(has_jazz));
  for (const auto& answers : {LabelsOfEveryRpc(TestServer(built.path())),
                              LabelsOfEveryRpc(TestServer(plain.path(), blocked))}) {
    EXPECT_THAT(answers,
                ::testing::Each(::testing::AllOf(Not(has_jazz), Not(HasSubstr("hip hop")))));
    EXPECT_THAT(answers[1], ::testing::AllOf(HasSubstr("bebop"), Not(HasSubstr("hard bop"))));
  }
  EXPECT_THAT(
      RunProcess({"coterie-server", "--index", plain.path(), "--blocked-labels", folder / "none"})
          .err,
      HasSubstr("check the path"));
}

TEST(RareTags, AreNoLabelsAndTheirThemeExplainsNothingUnlessFewPeopleTag) {
  const TempFolder folder;
  std::string own;
  for (int item = 1; item <= 210; ++item) own += fmt::format("u9\ta{}\tmy secret\n", item);
  const auto answers = [&](const std::string& others, const Arguments& flags) {
    const BuiltIndex index(Arguments{"--interests", SamplePath("interests"), "--links",
                                     SamplePath("links"), "--taggings",
                                     folder.Write("taggings", others + own)} +
                           flags);
    return Join(LabelsOfEveryRpc(TestServer(index.path())), "\n");
  };
  const std::string sample = ReadText(SamplePath("taggings"));
  EXPECT_THAT(answers(sample, {}), Not(HasSubstr("my secret")));
  EXPECT_THAT(answers(sample, {"--min-label-users", "1"}), HasSubstr("my secret"));
  EXPECT_THAT(answers("user\titem\ttag\n", {}), HasSubstr(R"("title":"my secret")"));

  const BuiltIndex index(SampleTables() + Arguments{"--min-label-users", "12"});
  const TestServer server(index.path());
  std::set<uint32_t> sizes;
  for (int user = 1; user <= 50; ++user) {
    const auto page = OrThrow(server.client().Recommend(
        Parse<v1::RecommendRequest>(fmt::format(R"({{"user_id": "u{}"}})", user))));
    for (const v1::Recommendation& result : page.recommendations())
      sizes.insert(result.community().user_count());
  }
  sizes.erase(0);
  EXPECT_THAT(sizes, ::testing::AllOf(Not(IsEmpty()), ::testing::Each(::testing::Ge(12))));
}

TEST_F(Pages, TheGuidedGeneticMethodSeparatesTwoTastesAndBuriesNeither) {
  Start();
  auto request = Parse<v1::GetPersonalizedCommunitiesRequest>(
      R"({"method": "PRUNING_METHOD_GENETIC", "genetic": {"guided": true}})");
  for (const char* id : {"a1", "a2", "a3", "a41", "a42", "a43"}) {
    request.mutable_need()->mutable_vertices()->add_entries()->set_id(id);
    request.add_locate_ids(id);
  }
  const auto map = OrThrow(client().GetPersonalizedCommunities(request));
  EXPECT_NE(map.locations().at("a1"), map.locations().at("a41"));
  EXPECT_EQ(map.locations().at("a41"), map.locations().at("a42"));
  uint32_t size = 0;
  for (const v1::PersonalizedCommunity& community : map.communities()) {
    size += community.size();
    EXPECT_TRUE(!community.is_catch_all() || community.need_share() == 0);
  }
  EXPECT_EQ(size, index_.Manifest().items());
}

}  // namespace
}  // namespace coterie
