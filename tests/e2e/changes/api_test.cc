#include <filesystem>
#include <set>
#include <span>

#include "tests/e2e/changes/fixtures.h"
#include "tests/support/ranks.h"

namespace coterie {
namespace {

namespace fs = std::filesystem;

constexpr const char* kSignUp = R"(
    {"user": {"id": "nadia", "name": "Nadia Quux"}},
    {"interest": {"user_id": "nadia", "item_id": "a1"}},
    {"interest": {"user_id": "nadia", "item_id": "a2", "weight": 3}})";

TEST_F(LiveChanges, ANewUserAndANewItemArePlacedByTheirNeighbors) {
  Start();
  ASSERT_OK(Apply(kSignUp));
  ASSERT_OK(Apply(
      R"({"item": {"id": "debut", "name": "The Debut"}}, {"interest": {"user_id": "nadia", "item_id": "debut"}})"));
  const auto facets = OrThrow(
      client().FindFacets(Parse<v1::FindFacetsRequest>(R"({"need": {"user_id": "nadia"}})")));
  ASSERT_EQ(facets.facets_size(), 1);
  EXPECT_EQ(facets.facets(0).members_size(), 3);
  EXPECT_EQ(facets.facets(0).labels(0), "bebop");
  EXPECT_EQ(facets.sequence(), 5);

  const auto cut = OrThrow(client().GetPersonalizedCommunities(Parse<
                                                               v1::GetPersonalizedCommunitiesRequest>(
      R"({"need": {"vertices": {"entries": [{"id": "debut"}]}}, "locate_ids": ["debut", "a1"]})")));
  EXPECT_EQ(cut.locations().at("debut"), cut.locations().at("a1"));
  EXPECT_THAT(Ask("GetCoi", R"({"user_id": "nadia"})"), HasSubstr("bebop"));
  EXPECT_THAT(server_->Cli({"lookup", "quux"}).out, HasSubstr("Nadia Quux"));

  ASSERT_OK(Apply(R"({"item": {"id": "alone"}})"));
  EXPECT_THAT(Ask("GetPersonalizedCommunities",
                  R"({"need": {"vertices": {"entries": [{"id": "alone"}]}}})"),
              HasSubstr("is linked to nothing"));
}

TEST_F(LiveChanges, ABadCallIsRefusedWhole) {
  Start();
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"{}", "changes[1]: it has no row"},
      {R"({"link": {"source": " ", "target": "u1"}})", "source is empty"},
      {R"({"item_link": {"source": "a1", "target": "a2", "weight": -1}})", "weight is -1"},
      {R"({"interest": {"user_id": "u1", "item_id": "a2", "weight": "NaN"}})", "weight is nan"},
      {R"({"tagging": {"user_id": "u1", "item_id": "a2"}})", "tag is empty"},
      {R"({"user": {"id": ")" + std::string(1025, 'x') + R"("}})", "1 KiB"}};
  for (const auto& [change, message] : cases)
    EXPECT_TRUE(
        Fails(Apply(R"({"user": {"id": "good"}}, )" + change), Code::kInvalidArgument, message));
  EXPECT_TRUE(Fails(Apply(""), Code::kInvalidArgument, "1 to 10000"));
  v1::ApplyChangesRequest many;
  while (many.changes_size() <= 10'000) many.add_changes()->mutable_user()->set_id("good");
  EXPECT_TRUE(Fails(client().ApplyChanges(many), Code::kInvalidArgument, "1 to 10000"));
  EXPECT_EQ(OrThrow(client().GetIndexInfo()).sequence(), 0);
  many.mutable_changes()->RemoveLast();
  EXPECT_EQ(OrThrow(client().ApplyChanges(many)).sequence(), 10'000);
}

TEST_F(LiveChanges, WithoutTheFlagThereAreNoChangesToMakeOrToWaitFor) {
  const TestServer server(index_.path());
  EXPECT_TRUE(Fails(server.client().ApplyChanges(Changes(kSignUp)), Code::kFailedPrecondition,
                    "--changes"));
  EXPECT_TRUE(
      Fails(server.client().GetIndexInfo(Parse<v1::GetIndexInfoRequest>(R"({"min_sequence": 1})")),
            Code::kFailedPrecondition, "--changes"));
  EXPECT_THAT(RunProcess(Indexer("update")).err, HasSubstr("has no change log"));
}

TEST_F(LiveChanges, PastTheLimitOnlyRemovalsGetIn) {
  Start({"--max-pending-changes", "4"});
  ASSERT_OK(Apply(kSignUp));
  EXPECT_TRUE(Fails(Apply(kSignUp), Code::kResourceExhausted, "coterie-index update"));
  ASSERT_OK(
      Apply(R"({"user": {"id": "u1"}, "remove": true}, {"item": {"id": "a9"}, "remove": true})"));
  EXPECT_EQ(server_->Metric("coterie_changes_pending"), 5);
  EXPECT_EQ(server_->Metric("coterie_changes_total"), 5);
  Publish("update");
  EXPECT_THAT(Publish("update"), HasSubstr("Version 2 already holds every change"));
  ASSERT_OK(Apply(kSignUp));
}

TEST_F(LiveChanges, WhatIsPendingHasALimitInBytesToo) {
  Start({"--max-pending-bytes", "100K"});
  const std::string large =
      fmt::format(R"({{"user": {{"id": "u1", "text": "{}"}}}})", std::string(30'000, 'x'));
  for (int call = 0; call < 3; ++call) ASSERT_OK(Apply(large));
  EXPECT_TRUE(Fails(Apply(large), Code::kResourceExhausted, "--max-pending-bytes"));
  EXPECT_GT(Start().Metric("coterie_changes_pending_bytes"), 90'000);
  Publish("update");
  EXPECT_EQ(server_->Metric("coterie_changes_pending_bytes"), 0);
}

TEST_F(LiveChanges, WritingNeedsATokenOfItsOwn) {
  const TempFolder folder;
  const Arguments readers = {"--token-file", folder.Write("read", "reader")};
  const Arguments writers = {"--write-token-file", folder.Write("write", "writer")};
  const auto code_of = [&](const char* token) {
    return Client({.server = server_->address(), .token = token})
        .ApplyChanges(Changes(kSignUp))
        .status()
        .code();
  };
  const auto codes = [&] { return std::array{code_of(""), code_of("reader"), code_of("writer")}; };
  Start(readers + writers);
  EXPECT_THAT(codes(), ElementsAre(Code::kUnauthenticated, Code::kPermissionDenied, Code::kOk));
  ASSERT_OK(Client({.server = server_->address(), .token = "writer"}).GetIndexInfo());
  Start(readers);
  EXPECT_THAT(codes(),
              ElementsAre(Code::kUnauthenticated, Code::kPermissionDenied, Code::kUnauthenticated));
  Start(writers);
  EXPECT_THAT(codes(), ElementsAre(Code::kUnauthenticated, Code::kUnauthenticated, Code::kOk));
}

TEST_F(LiveChanges, ApplyNamesABadLineAndSaysHowFarItGot) {
  Start();
  std::string lines;
  for (int i = 0; i < 25; ++i) lines += fmt::format("{{\"user\": {{\"id\": \"new-{}\"}}}}\r\n", i);
  EXPECT_EQ(server_->Cli({"apply", "--batch-size", "10"}, lines).out,
            "Applied 25 changes, up to line 25 and sequence 25\n");
  for (const std::string bad : {"{\"user\": ", R"({"usr": {}})", R"({"user": {"id": ""}})"}) {
    const Outcome outcome = server_->Cli({"apply"}, lines + "\n" + bad + "\n" + lines);
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err,
                ::testing::ContainsRegex("line 27: .*Applied 25 changes, up to line 25"));
  }
  EXPECT_EQ(OrThrow(client().GetIndexInfo()).sequence(), 100);

  // The second line comes only once the first is served, so the first must not wait for a full
  // batch.
  const std::string script = R"({ echo '{"user": {"id": "early"}}'
      until "$1" --server "$2" lookup early >/dev/null 2>&1; do sleep 0.05; done
      echo '{"user": {"id": "late"}}'; } | "$1" --server "$2" apply --json)";
  EXPECT_EQ(RunOrThrow({"timeout", "60", "sh", "-c", script, "sh", ProgramPath("coterie"),
                        server_->address()}),
            "{\"sequence\":\"101\",\"line\":1}\n{\"sequence\":\"102\",\"line\":2}\n");
}

TEST_F(LiveChanges, PagesStayGoodWhileChangesArrive) {
  Start();
  const auto cut =
      OrThrow(client().GetPersonalizedCommunities(Parse<v1::GetPersonalizedCommunitiesRequest>(
          R"({"need": {"user_id": "u1"}, "max_communities": 1})")));
  v1::ListMembersRequest members;
  members.set_community_id(cut.communities(0).id());
  members.set_page_size(20);
  std::set<std::string> seen;
  do {
    const auto page = OrThrow(client().ListMembers(members));
    for (const v1::Entity& member : page.members()) EXPECT_TRUE(seen.insert(member.id()).second);
    ASSERT_OK(Apply(fmt::format(R"({{"item": {{"id": "{}"}}, "remove": true}}, {})",
                                page.members(0).id(), kSignUp)));
    members.set_page_token(page.next_page_token());
  } while (!members.page_token().empty());
  EXPECT_EQ(seen.size(), cut.communities(0).size());

  for (int i = 0; i < 6; ++i) ASSERT_OK(Apply(fmt::format(R"({{"user": {{"id": "zz5{}"}}}})", i)));
  auto lookup = Parse<v1::LookupRequest>(R"({"query": "zz", "page_size": 2})");
  std::vector<std::string> found;
  do {
    const auto page = OrThrow(client().Lookup(lookup));
    for (const v1::Entity& entity : page.entities()) found.push_back(entity.id());
    ASSERT_OK(Apply(fmt::format(
        R"({{"user": {{"id": "zz0{}"}}}}, {{"user": {{"id": "zz53"}}, "remove": true}})",
        found.size())));
    lookup.set_page_token(page.next_page_token());
  } while (!lookup.page_token().empty());
  EXPECT_THAT(found, ElementsAre("zz50", "zz51", "zz52", "zz54", "zz55"));
}

TEST_F(LiveChanges, AfterARemovalAnUpdateAndAPruneNoFileHoldsTheEntity) {
  // The log's files are compressed, so the id and the name are ones that no compression would
  // alter.
  const auto files_with_her = [&] {
    return RunProcess({"grep", "-rliE", "q7xk2wv|jmb4zfh|p9dy3ct", index_.path()}).out;
  };
  for (const bool is_served : {true, false}) {
    Start();
    ASSERT_OK(Apply(
        R"({"user": {"id": "q7xk2wv", "name": "Jmb4zfh", "text": "jmb4zfh"}}, {"link": {"source": "u1", "target": "q7xk2wv"}},
        {"tagging": {"user_id": "q7xk2wv", "item_id": "a1", "tag": "p9dy3ct"}})"));
    Publish("update");
    Start();
    EXPECT_THAT(files_with_her(), HasSubstr("changes/"));
    ASSERT_OK(Apply(R"({"user": {"id": "q7xk2wv"}, "remove": true})"));
    Publish("update");
    const Sequence last = OrThrow(Apply(kSignUp)).sequence();
    if (!is_served) server_.reset();
    EXPECT_THAT(RunOrThrow(Erase()), HasSubstr("which holds 3"));
    EXPECT_EQ(files_with_her(), "");
    EXPECT_EQ(OrThrow(Start().client().GetIndexInfo()).sequence(), last);
  }
}

TEST_F(LiveChanges, PruneKeepsWhatARollbackNeeds) {
  Start();
  ASSERT_OK(Apply(kSignUp));
  Publish("update");
  EXPECT_THAT(RunOrThrow(Indexer("prune") + Arguments{"--keep-changes", "0"}),
              HasSubstr("Trimmed 0"));
  Publish("rollback");
  EXPECT_THAT(Ask("Lookup", R"({"query": "nadia"})"), HasSubstr("Quux"));
}

TEST_F(LiveChanges, ABuildOnSeveralRanksKeepsTrimmedChanges) {
  Start();
  ASSERT_OK(Apply(std::string(kSignUp) + R"(, {"user": {"id": "u2"}, "remove": true},
                  {"link": {"source": "nadia", "target": "u300"}})"));
  Publish("update");
  RunOrThrow(Erase());
  const auto exports = [&] {
    return std::vector{index_.Export("users"), index_.Export("links"), index_.Export("interests")};
  };
  const auto updated = exports();
  RunOrThrow(OnRanks(2, Builder(SampleTables() + Arguments{"--stages", "text"})));
  EXPECT_TRUE(exports() == updated);
}

TEST(Updates, KeepTheSettingsAndWhatIsDerived) {
  const BuiltIndex index({"--taggings", SamplePath("taggings"), "--walks", "2", "--walk-q", "0.5",
                          "--coi-caps", "90,30,9", "--seed", "5", "--cocited-weights",
                          "0.5,0.25,0.25"});
  const v1::Manifest before = index.Manifest();
  const TestServer server(index.path(), {"--changes", "embedded"});
  for (const std::string line : {R"({"item_link": {"source": "a1", "target": "a2"}})",
                                 R"({"tagging": {"user_id": "x", "item_id": "a1", "tag": "t1"}})",
                                 R"({"interest": {"user_id": "x", "item_id": "a2", "weight": 7}})",
                                 R"({"link": {"source": "x", "target": "u1"}})"}) {
    ASSERT_EQ(server.Cli({"apply"}, line).status, 0);
    RunOrThrow({"coterie-index", "update", "--index", index.path()});
  }
  const v1::Manifest after = index.Manifest();
  for (const auto& [flag, value] : before.parameters())
    EXPECT_EQ(after.parameters().at(flag), value);
  EXPECT_GT(after.graphs(0).edges(), before.graphs(0).edges() / 2);
  EXPECT_EQ(index.Export("item-links").size(), 1);
  EXPECT_EQ(index.Export("links").size(), 1);
  const auto interests = index.Export("interests");
  EXPECT_THAT(
      std::span(interests).last(2),
      ::testing::UnorderedElementsAre(ElementsAre("x", "a1", "1"), ElementsAre("x", "a2", "7")));
}

TEST_F(LiveChanges, CanBeEmptiedAndFilledAgain) {
  Start();
  for (const std::string table : {"item", "user"}) {
    std::string lines;
    for (const auto& row : index_.Export(table + "s"))
      lines += fmt::format(R"({{"{}": {{"id": "{}"}}, "remove": true}})"
                           "\n",
                           table, row[0]);
    ASSERT_EQ(server_->Cli({"apply"}, lines).status, 0);
    EXPECT_THAT(Ask("FindFacets", R"({"need": {"text": "jazz"}})"), HasSubstr("NOT_FOUND"));
    Publish("update");
  }
  ASSERT_OK(Apply(R"({"item": {"id": "a2"}})"));
  ASSERT_OK(Apply(kSignUp));
  for (const char* method : {"Recommend", "SearchCoi", "GetCoi"})
    EXPECT_THAT(Ask(method, R"({"user_id": "nadia"})"), Not(HasSubstr("UNAVAILABLE")));
  EXPECT_THAT(Ask("FindFacets", R"({"need": {"user_id": "nadia"}})"),
              ::testing::ContainsRegex("a2|FAILED_PRECONDITION"));
  Publish("update");
  EXPECT_THAT(Ask("FindFacets", R"({"need": {"user_id": "nadia"}})"), HasSubstr("a2"));
}

TEST(Labels, ThatOnlyARemovedEntityHadAreInNoAnswer) {
  const TempFolder folder;
  const BuiltIndex index(
      {"--links", folder.Write("links", "a\tb\nb\tc\nc\ta\nd\te\n"), "--users",
       folder.Write("users",
                    "id\tname\na\tAda Quux\nb\tBo Lind\nc\tCy Lind\nd\tDi Orr\ne\tEd Orr\n")});
  const TestServer server(index.path(), {"--changes", "embedded"});
  const Arguments question = {"communities", "--vertex", "b", "--json"};
  EXPECT_THAT(server.Cli(question).out, HasSubstr("\"quux\""));
  ASSERT_EQ(server.Cli({"apply"}, R"({"user": {"id": "a"}, "remove": true})").status, 0);
  EXPECT_THAT(server.Cli(question).out,
              ::testing::AllOf(HasSubstr("\"lind\""), Not(::testing::ContainsRegex("[Qq]uux"))));
}

TEST(FormatOne, TakesLiveChangesAndSaysToBuildOnce) {
  const TempFolder folder;
  fs::copy(SourcePath("tests/released/format-1"), folder / "index", fs::copy_options::recursive);
  const TestServer server(folder / "index", {"--changes", "embedded"});
  ASSERT_OK(
      server.client().ApplyChanges(Parse<v1::ApplyChangesRequest>(fmt::format(R"({{"changes": [{},
      {{"tagging": {{"user_id": "nadia", "item_id": "a1", "tag": "theremin"}}}}, {{"link": {{"source": "nadia", "target": "u2"}}}},
      {{"item": {{"id": "a3"}}, "remove": true}}, {{"user": {{"id": "u1"}}, "remove": true}}]}})",
                                                                              kSignUp))));
  for (const Arguments& question : std::vector<Arguments>{{"communities", "--user", "nadia"},
                                                          {"recommend", "--user", "nadia"},
                                                          {"coi", "--user", "nadia"},
                                                          {"groups", "theremin", "jazz"}}) {
    const Outcome outcome = server.Cli(question + Arguments{"--json"});
    EXPECT_EQ(outcome.err, "");
    EXPECT_THAT(outcome.out, Not(::testing::ContainsRegex("\"(a3|u1)\"")));
  }
  EXPECT_THAT(RunProcess({"coterie-index", "update", "--index", folder / "index"}).err,
              HasSubstr("build it once from the files"));
}

}  // namespace

}  // namespace coterie
