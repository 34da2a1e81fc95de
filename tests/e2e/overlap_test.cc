// Overlapping and co-cited communities, and recommendations.

#include <map>
#include <set>

#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

using IdSet = std::set<std::string>;

// Of one of the sample's tables: the values of a column in the rows that start with `first`.
IdSet ValuesOf(const std::string& table, const std::string& first, size_t column = 1) {
  IdSet values;
  for (const auto& row : SampleRows(table)) {
    if (row[0] == first) values.insert(row[column]);
  }
  return values;
}

IdSet IdsOf(const google::protobuf::RepeatedPtrField<v1::Entity>& entities) {
  IdSet ids;
  for (const v1::Entity& entity : entities) ids.insert(entity.id());
  return ids;
}

auto Overlapping(const TestServer& server, std::string_view json) {
  return server.client().ListOverlappingCommunities(
      Parse<v1::ListOverlappingCommunitiesRequest>(json));
}

auto CoCited(const TestServer& server, std::string_view json) {
  return server.client().ListCoCitedCommunities(Parse<v1::ListCoCitedCommunitiesRequest>(json));
}

TEST_F(Sample, OverlappingCommunitiesAgreeWithTheExportAndListMembers) {
  std::map<std::string, std::vector<std::string>> members;
  IdSet of_u1;
  for (const auto& row : index_.Export("overlap")) {
    members[row[0]].push_back(row[2]);
    if (row[1] == "user" && row[2] == "u1") of_u1.insert(row[0]);
  }
  const auto all = Overlapping(server_, R"({"page_size": 1000})").value();
  ASSERT_EQ(all.total_size(), members.size());
  size_t taggings = 0;
  for (const v1::OverlappingCommunity& community : all.communities()) {
    taggings += community.taggings();
    EXPECT_THAT(AllMembers(server_.client(), community.id(), 7),
                ::testing::UnorderedElementsAreArray(members[community.id()]));
    auto only_tags = Parse<v1::ListMembersRequest>(R"({"kind": "ENTITY_KIND_TAG"})");
    only_tags.set_community_id(community.id());
    EXPECT_EQ(server_.client().ListMembers(only_tags)->total_size(), community.tag_count());
  }
  EXPECT_EQ(taggings, SampleRows("taggings").size());

  const auto own = Overlapping(server_, R"({"user_id": "u1"})").value();
  double strength = 0;
  for (const v1::OverlappingCommunity& community : own.communities()) {
    strength += community.strength();
    EXPECT_EQ(of_u1.erase(community.id()), 1);
  }
  EXPECT_THAT(of_u1, IsEmpty());
  EXPECT_NEAR(strength, 1, 1e-9);
  EXPECT_THAT(server_.Cli({"overlap", "--tag", "BEBOP", "--limit", "1"}).out,
              ::testing::ContainsRegex("bebop.*(Parker|Monk|Powell|Gillespie)"));
}

TEST_F(Sample, MinUsersLeavesOutSmallerThemesAndNothingElse) {
  for (const std::string subject : {"", R"("tag": "mellow",)"}) {
    auto all = Overlapping(server_, "{" + subject + R"("page_size": 1000})").value();
    const uint32_t least =
        std::ranges::min(all.communities(), {}, &v1::OverlappingCommunity::user_count)
            .user_count() +
        1;
    auto& kept = *all.mutable_communities();
    kept.erase(std::remove_if(kept.begin(), kept.end(),
                              [&](const auto& theme) { return theme.user_count() < least; }),
               kept.end());
    all.set_total_size(kept.size());
    EXPECT_EQ(
        ToJson(
            Overlapping(server_, fmt::format(R"({{{} "min_users": {}}})", subject, least)).value()),
        ToJson(all));
  }
  EXPECT_TRUE(
      Fails(Overlapping(server_, R"({"min_users": -1})"), Code::kInvalidArgument, "min_users"));
}

TEST(Themes, TheCliShowsSharedOnesFirst) {
  std::string taggings;
  for (int i = 0; i < 36; ++i) taggings += fmt::format("loner x{} mine{}\n", i / 6, i % 6);
  for (int i = 0; i < 20; ++i) taggings += fmt::format("u{} y{} ours{}\n", i / 4, i % 2, i / 2 % 2);
  const TempFolder folder;
  const BuiltIndex index({"--taggings", folder.Write("taggings", taggings), "--stages", "overlap"});
  const TestServer server(index.path());
  EXPECT_EQ(Overlapping(server, "{}")->communities(0).user_count(), 1);
  EXPECT_THAT(server.Cli({"overlap"}).out, ::testing::ContainsRegex("ours.*mine"));
  EXPECT_THAT(server.Cli({"overlap", "--min-users", "2"}).out, Not(HasSubstr("mine")));
}

TEST(CoCitedStage, RanksByLiftAndAnswersForTheLessCited) {
  std::string links;
  for (int i = 0; i < 100; ++i)
    links += fmt::format("p{0} libc\np{0} lib{1}\n", i, i < 90 ? "gcc" : "m");
  for (int i = 0; i < 3; ++i) links += fmt::format("q{0} codec\nq{0} format\n", i);
  const TempFolder folder;
  const Arguments flags = {"--links", folder.Write("links", links), "--stages",
                           "cocited", "--cocited-budget",           "2"};
  const BuiltIndex index(flags);
  const TestServer server(index.path());
  const auto ranked = CoCited(server, "{}").value();
  EXPECT_THAT(IdsOf(ranked.communities(0).core()), ElementsAre("codec", "format"));
  EXPECT_NEAR(ranked.communities(0).lift(), 103.0 / 3, 1e-3);
  EXPECT_EQ(CoCited(server, R"({"order": 2})")->communities(0).follower_count(), 100);
  EXPECT_EQ(CoCited(server, R"({"vertex_id": "codec"})")->total_size(), 1);
  for (const v1::CoCitedCommunity& community : ranked.communities())
    EXPECT_GE(community.density(), 0.5);

  const BuiltIndex published(flags + Arguments{"--cocited-min-density", "0"});
  EXPECT_EQ(CoCited(TestServer(published.path()), R"({"vertex_id": "codec"})")->total_size(), 0);
  EXPECT_TRUE(Fails(CoCited(TestServer(SourcePath("tests/released/format-1")), R"({"order": 1})"),
                    Code::kFailedPrecondition, "rebuild"));
}

TEST_F(Sample, RecommendLeavesOutWhatTheUserHasAndNamesACommunityThatHoldsEachResult) {
  for (const std::string user : {"u1", "u50", "u200"}) {
    IdSet items = ValuesOf("interests", user);
    items.merge(ValuesOf("taggings", user));
    IdSet people = ValuesOf("links", user);
    people.insert(user);
    for (const auto& [kind, known] :
         {std::pair{v1::ENTITY_KIND_ITEM, items}, {v1::ENTITY_KIND_USER, people}}) {
      v1::RecommendRequest request;
      request.set_user_id(user);
      request.set_kind(kind);
      const auto response = server_.client().Recommend(request).value();
      EXPECT_EQ(response.recommendations_size(), 10);
      double last = 1;
      for (const v1::Recommendation& result : response.recommendations()) {
        EXPECT_EQ(result.entity().kind(), kind);
        EXPECT_FALSE(known.contains(result.entity().id()));
        EXPECT_THAT(AllMembers(server_.client(), result.community().id()),
                    ::testing::Contains(result.entity().id()));
        EXPECT_LE(result.score(), last);
        last = result.score();
      }
    }
  }
  EXPECT_THAT(server_.Cli({"recommend", "--user", "u1"}).out, HasSubstr("jazz"));
}

TEST_F(Sample, CoCitedCommunitiesCanBeRecomputedFromTheLinks) {
  std::map<std::string, IdSet> follows;
  for (const auto& row : SampleRows("links")) follows[row[0]].insert(row[1]);
  for (const int kind : {1, 2}) {
    const auto page =
        CoCited(server_, fmt::format(R"({{"graph": 2, "kind": {}, "max_members": 1000}})", kind))
            .value();
    ASSERT_GT(page.communities_size(), 3);
    for (const v1::CoCitedCommunity& community : page.communities()) {
      const IdSet core = IdsOf(community.core());
      uint32_t support = 0;
      double links = 0;
      for (const std::string& follower : IdsOf(community.followers())) {
        EXPECT_FALSE(core.contains(follower));
        const size_t cited = std::ranges::count_if(
            core, [&](const auto& id) { return follows[follower].contains(id); });
        links += static_cast<double>(cited);
        support += cited == core.size() ? 1 : 0;
      }
      EXPECT_EQ(community.support(), support);
      EXPECT_NEAR(community.density() * community.core_count() * community.follower_count(), links,
                  0.01);
      EXPECT_TRUE(kind == 1 || (community.density() == 1 && support >= page.min_support()));
      EXPECT_EQ(AllMembers(server_.client(), community.id(), 9).size(),
                community.core_count() + community.follower_count());
    }
    const auto rows =
        index_.Export(kind == 1 ? "cocited" : "cocited-perfect", {"--graph", "users"});
    const std::string star = rows[0][2];
    const auto own =
        CoCited(server_, fmt::format(R"({{"graph": 2, "kind": {}, "vertex_id": "{}", "role": 1}})",
                                     kind, star))
            .value();
    EXPECT_EQ(own.total_size(), std::ranges::count_if(rows, [&](const auto& row) {
                return row[1] == "core" && row[2] == star;
              }));
    EXPECT_EQ(own.communities(0).role(), v1::CO_CITED_ROLE_CORE);
    EXPECT_GT(own.communities(0).top_tags_size(), 0);
  }
  EXPECT_THAT(server_.Cli({"cocited", "--vertex", "metallica", "--perfect"}).out,
              HasSubstr("(in the core): support"));
}

TEST_F(Sample, BadRequestsForStoredCommunitiesGetClearErrors) {
  EXPECT_TRUE(Fails(Overlapping(server_, R"({"item_id": "x"})"), Code::kNotFound, "item_id"));
  EXPECT_TRUE(Fails(Overlapping(server_, R"({"tag": "bebpo"})"), Code::kNotFound,
                    "did you mean \"bebop\""));
  EXPECT_TRUE(Fails(Overlapping(server_, R"({"max_members": 101})"), Code::kInvalidArgument,
                    "max_members"));
  EXPECT_TRUE(Fails(CoCited(server_, R"({"role": 1})"), Code::kInvalidArgument, "vertex_id"));
  EXPECT_TRUE(Fails(CoCited(server_, R"({"max_members": 1000, "page_size": 101})"),
                    Code::kInvalidArgument, "limit"));
  const Client& client = server_.client();
  EXPECT_TRUE(
      Fails(client.Recommend(Parse<v1::RecommendRequest>(R"({"user_id": "u1", "kind": 3})")),
            Code::kInvalidArgument, "kind"));
  EXPECT_TRUE(Fails(
      client.ListMembers(Parse<v1::ListMembersRequest>(R"({"community_id": "overlap-9999"})")),
      Code::kFailedPrecondition, "another index version"));

  const BuiltIndex links_only({"--links", SamplePath("links"), "--stages", "text"});
  const TestServer bare(links_only.path());
  EXPECT_TRUE(Fails(Overlapping(bare, "{}"), Code::kFailedPrecondition, "--taggings"));
  EXPECT_TRUE(Fails(CoCited(bare, "{}"), Code::kFailedPrecondition, "add cocited to --stages"));
}

TEST(CoCitedStage, RefusesASupportThatDoesNotFitAndNamesOneThatDoes) {
  std::string links;  // Each of 40 cites all stars but one, so every set of stars is closed.
  for (int pair = 0; pair < 40 * 40; ++pair) {
    if (pair / 40 != pair % 40) links += fmt::format("fan{} star{}\n", pair / 40, pair % 40);
  }
  const TempFolder folder;
  const Arguments build = {"coterie-index",
                           "build",
                           "--out",
                           folder / "index",
                           "--links",
                           folder.Write("links", links),
                           "--stages",
                           "cocited",
                           "--cocited-budget",
                           "100",
                           "--memory-limit",
                           kSanitized ? "600M" : "100M",
                           "--min-support"};
  const Outcome refusal = RunProcess(build + Arguments{"2"});
  ASSERT_EQ(refusal.status, 1);
  const size_t advice = refusal.err.find("; --min-support ");
  ASSERT_NE(advice, std::string::npos) << refusal.err;
  EXPECT_THAT(RunOrThrow(build + Arguments{refusal.err.substr(advice + 16, 2)}),
              HasSubstr("merged_from 100"));
}

TEST(Rebuild, KeepsIdsWhenTheInputIsReorderedAndNeverReusesThem) {
  const TempFolder folder;
  const Arguments stages = {"--stages", "coi,overlap,cocited"};
  const BuiltIndex index(
      stages + Arguments{"--links", SamplePath("links"), "--taggings", SamplePath("taggings")});
  const auto memberships = [&](const std::string& table) {
    const auto rows = index.Export(table);
    return std::set(rows.begin(), rows.end());
  };
  std::map<std::string, std::set<std::vector<std::string>>> before;
  for (const std::string table : {"coi", "overlap", "cocited", "cocited-perfect"})
    before[table] = memberships(table);

  Arguments rebuild =
      Arguments{"coterie-index", "build", "--out", index.path(), "--seed", "2"} + stages;
  for (const std::string table : {"links", "taggings"}) {
    std::string text;
    for (const auto& row : SampleRows(table)) text.insert(0, Join(row, "\t") + '\n');
    rebuild = rebuild + Arguments{"--" + table, folder.Write(table, text)};
  }
  const auto kept = [&](const std::string& table) {
    const auto after = memberships(table);
    return static_cast<double>(std::ranges::count_if(
               before[table], [&](const auto& row) { return after.contains(row); })) /
           static_cast<double>(before[table].size());
  };
  RunOrThrow(rebuild);
  EXPECT_EQ(kept("cocited-perfect"), 1);
  for (const std::string table : {"coi", "overlap", "cocited"})
    EXPECT_GT(kept(table), 0.85) << table;
  RunOrThrow(rebuild + Arguments{"--start-over"});
  for (const auto& [table, rows] : before) EXPECT_EQ(kept(table), 0) << table;
}

}  // namespace
}  // namespace coterie
