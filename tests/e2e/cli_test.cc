#include <csignal>

#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

using ::testing::ContainsRegex;
using ::testing::StartsWith;

TEST_F(Sample, CliShowsCommunitiesWithNames) {
  const Outcome outcome = server_.Cli(
      {"communities", "--vertex", "portishead", "--vertex", "nonesuch", "--locate", "Bjork"});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, StartsWith("210 items in "));
  EXPECT_THAT(outcome.out,
              ContainsRegex("\n ?1 +10 +[01].[0-9]+ +100% +trip hop, [^\n]* Portishead, "));
  EXPECT_THAT(outcome.out, HasSubstr("Björk is in #1\n\"nonesuch\" is not in the graph\n"));
}

TEST_F(Sample, CliJsonIsTheResponse) {
  const Outcome outcome =
      server_.Cli({"communities", "--vertex", "a1", "--vertex", "Slayer", "--weights", "1,3",
                   "--method", "genetic", "-k", "7", "--seed", "5", "--json"});
  const auto expected =
      Communities(R"({"need": {"vertices": {"entries": [{"id": "a1"}, {"id": "a42", "weight": 3}]}},
      "method": "PRUNING_METHOD_GENETIC", "max_communities": 7, "genetic": {"seed": 5}})");
  EXPECT_EQ(outcome.out, ToJson(expected.value()) + "\n");
  EXPECT_EQ(Parse<v1::GetIndexInfoResponse>(server_.Cli({"--json", "info"}).out).manifest().items(),
            210);
}

TEST_F(Sample, CliListsMembersEntitiesAndInfo) {
  const std::string all =
      Communities(R"({"need": {"user_id": "u1"}, "max_communities": 1})")->communities(0).id();
  EXPECT_THAT(server_.Cli({"members", all}).out, HasSubstr("210 members; these are the first 50"));
  EXPECT_EQ(std::ranges::count(server_.Cli({"members", all, "--all"}).out, '\n'), 213);
  EXPECT_THAT(server_.Cli({"lookup", "sabb"}).out, ContainsRegex("item +a31 +Black Sabbath"));
  EXPECT_EQ(server_.Cli({"info"}).out,
            RunOrThrow({"coterie-index", "inspect", "--index", index_.path()}));
}

TEST_F(Sample, CliSaysWhatWentWrong) {
  const std::vector<std::pair<Arguments, std::string>> cases = {
      {{"communities"}, "give --user, --vertex or --text"},
      {{"communities", "--vertex", "Miles"}, "did you mean \"Miles Davis\" (id a11)"},
      {{"communities", "--user", "u1", "-k", "900"}, "from 1 to 500"},
      {{"communities", "--user", "u1", "--text", "jazz"}, "excludes"},
      {{"members", "nonsense"}, "community_id"},
      {{"call", "Lookp"}, "choose from ListCommunities, GetCommunity"},
      {{}, "Subcommands:"},
  };
  for (const auto& [arguments, message] : cases) {
    const Outcome outcome = server_.Cli(arguments);
    EXPECT_NE(outcome.status, 0);
    EXPECT_THAT(outcome.err, HasSubstr(message));
    EXPECT_EQ(outcome.out, "");
  }
  server_.process().Signal(SIGTERM);
  server_.process().Wait();
  EXPECT_THAT(server_.Cli({"info"}).err, HasSubstr("no server answers at " + server_.address()));
}

TEST_F(Sample, CallAnswersLineForLine) {
  const std::string good = R"({"query": "a63", "pageSize": 1})";
  const std::string answer =
      R"({"index_version":1,"entities":[{"id":"a63","name":"Björk","kind":"ENTITY_KIND_ITEM"}],"next_page_token":"","sequence":"0"})";
  EXPECT_EQ(server_.Cli({"call", "Lookup"}, good).status, 0);
  const Outcome outcome = server_.Cli(
      {"call", "Lookup"},
      good + "\r\n{\"query\": \"xyzzy\"}\n\nnot json\n{\"query\": \"\xFF\"}\n" + good + "\n");
  EXPECT_EQ(outcome.status, 1);
  const auto is_error = [](const std::string& code) {
    return StartsWith(R"({"error":{"code":")" + code);
  };
  const std::vector<std::string_view> lines = Split(Trim(outcome.out), '\n');
  EXPECT_THAT(std::vector<std::string>(lines.begin(), lines.end()),
              ElementsAre(answer, is_error("NOT_FOUND"), is_error("INVALID_ARGUMENT"),
                          is_error("INVALID_ARGUMENT"), answer));
}

TEST(Cli, KeepsControlCharactersOffTheTerminal) {
  const TempFolder folder;
  const BuiltIndex index({"--item-links", folder.Write("links", "1\t2\n"), "--items",
                          folder.Write("items", "1\tevil\x1B[2J\n")});
  const TestServer server(index.path());
  for (const Arguments& command :
       {Arguments{"lookup", "evil"}, {"communities", "--vertex", "1", "--locate", "1"}}) {
    EXPECT_THAT(server.Cli(command).out,
                ::testing::AllOf(HasSubstr("evil\uFFFD[2J"), Not(HasSubstr("\x1B"))));
  }
}

}  // namespace
}  // namespace coterie
